from django.conf import settings
from django.db import models


class ScenarioMarks(models.Model):
    """Which of a run's scenarios are reported. A run never changes, so this stands beside it.

    Without this record, the marks of the run's own settings hold.
    """

    run = models.OneToOneField("core.Run", models.CASCADE, related_name="scenario_marks")
    with_measures = models.TextField(blank=True)
    with_additional_measures = models.TextField(blank=True)
    marked_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    marked_at = models.DateTimeField(auto_now=True)

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=models.Q(with_measures="")
                | ~models.Q(with_measures=models.F("with_additional_measures")),
                name="one_mark_per_scenario",
            )
        ]

    def __str__(self) -> str:
        return f"Marks of run {self.run_id}"
