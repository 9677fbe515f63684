from django.conf import settings
from django.db import models

from surveys.forms.answers import Answers, drop_surplus_entries, flatten, question_path
from surveys.forms.safe_xml import parse_xml
from surveys.forms.schema import FormSchema


class Channel(models.TextChoices):
    TABLET = "tablet"
    COLLECT = "collect", "ODK Collect"
    WEB = "web", "Self-response"
    PAPER = "paper"
    IMPORT = "import"


class Standing(models.TextChoices):
    APPLIED = "applied"  # it gave its interview its answers, even if another has since replaced it
    WAITING = "waiting"  # an edit that came after a decision, and waits for a supervisor's choice
    DECLINED = "declined"  # such an edit, which the supervisor did not take
    SURPLUS = "surplus"  # a response of a household that had answered, whose interview began set aside


NOT_APPLIED = (Standing.WAITING, Standing.DECLINED)


class Submission(models.Model):
    """An interview's XML exactly as it arrived. Only erasure changes it: an edit is another submission."""

    PERSONAL = ("xml", "paradata")

    study = models.ForeignKey("core.Study", models.CASCADE, related_name="submissions")
    interview = models.ForeignKey("surveys.Interview", models.CASCADE, related_name="submissions")
    version = models.ForeignKey("surveys.FormVersion", models.RESTRICT, related_name="submissions")
    instance_id = models.TextField()
    instance_key = models.CharField(
        max_length=64, help_text="The id's hash, which an index holds at any length."
    )
    sha256 = models.CharField(max_length=64)
    xml = models.BinaryField()
    replaces = models.OneToOneField("self", models.RESTRICT, null=True, related_name="replaced_by")
    conflict = models.BooleanField(
        default=False, help_text="It was answered with 409, and kept for the supervisor."
    )
    standing = models.CharField(max_length=10, choices=Standing, default=Standing.APPLIED)
    unread_entries = models.PositiveIntegerField(
        default=0, help_text="Entries of repeats beyond the limit. They are in the XML alone."
    )
    notes = models.JSONField(default=list, help_text="What was odd about its arrival. Each becomes a flag.")
    paradata = models.JSONField(
        default=dict, help_text="The tablet page's times and positions. No export holds them."
    )
    channel = models.CharField(max_length=10, choices=Channel)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    received_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]
        indexes = [
            models.Index(fields=["study"], condition=models.Q(standing="waiting"), name="revisions_waiting")
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["study", "instance_key", "sha256"], name="same_bytes_stored_once"
            ),
            models.UniqueConstraint(
                fields=["study", "instance_key"],
                condition=models.Q(conflict=False),
                name="instance_id_used_once",
            ),
        ]

    def __str__(self) -> str:
        return self.instance_id

    @property
    def is_applied(self) -> bool:
        return self.standing not in NOT_APPLIED

    def sent_answers(self, schema: FormSchema) -> Answers:
        """As they were read when it arrived. `schema` is that of its version."""
        root = parse_xml(bytes(self.xml))
        if self.unread_entries:
            drop_surplus_entries(root, schema)
        return flatten(root, schema)

    def named_files(self) -> set[str]:
        schema = self.version.schema
        uploads = {path for path, node in schema.questions.items() if node.type == "binary"}
        return {name for path, name in self.sent_answers(schema).items() if question_path(path) in uploads}


class Attachment(models.Model):
    PERSONAL = ("upload",)

    submission = models.ForeignKey(Submission, models.CASCADE, related_name="attachments")
    name = models.CharField(max_length=255)
    upload = models.ForeignKey("core.Upload", models.PROTECT, related_name="attachments")

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["submission", "name"], name="one_file_per_name")]

    def __str__(self) -> str:
        return self.name

    def is_removed(self) -> bool:
        """Whether an answer named this file, and a revision or a correction has since taken it out."""
        interview = self.submission.interview
        if self.name in interview.answers.values():
            return False
        return any(self.name in each.named_files() for each in interview.submissions.all())
