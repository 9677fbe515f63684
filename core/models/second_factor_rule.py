from django.db import models


class SecondFactorRule(models.Model):
    """A study that has one requires a second factor of its people."""

    study = models.OneToOneField("core.Study", models.CASCADE, related_name="+")
    of_interviewers = models.BooleanField(help_text="Also of those who only interview.")

    def __str__(self) -> str:
        return f"Second factor in {self.study}"
