"""What the review API takes and gives."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from surveys.actions.reviewing import fingerprint
from surveys.checks.revision import Revision
from surveys.models import Attachment, Correction, Interview, ReviewEvent, Submission
from surveys.review.changes import changes_by_revision
from surveys.review.holding import holding
from surveys.review.interviewers import TOPICS


class InterviewFlagSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField()
    path = serializers.CharField(allow_blank=True)
    message = serializers.CharField()
    other_interview = serializers.IntegerField(required=False, help_text="Of an overlap or a repeat.")


class InterviewSerializer(serializers.ModelSerializer[Interview]):
    household_id = serializers.CharField(source="case.household_id", allow_null=True)
    interviewer = serializers.CharField(source="interviewer.username", allow_null=True)
    state = serializers.CharField(help_text="received, returned, approved or rejected (set aside).")
    flags = InterviewFlagSerializer(many=True)

    class Meta:
        model = Interview
        fields = ["id", "household_id", "interviewer", "state", "received_at", "flag_count", "flags"]


class AttachmentSerializer(serializers.ModelSerializer[Attachment]):
    class Meta:
        model = Attachment
        fields = ["id", "name"]


class CorrectionSerializer(serializers.ModelSerializer[Correction]):
    author = serializers.CharField(source="author.username", allow_null=True)

    class Meta:
        model = Correction
        fields = ["path", "before", "after", "reason", "author", "at"]


class InterviewRevisionSerializer(serializers.ModelSerializer[Submission]):
    user = serializers.CharField(source="user.username", allow_null=True)
    channel = serializers.CharField()
    standing = serializers.CharField(help_text="applied, waiting (for a choice), declined or surplus.")
    attachments = AttachmentSerializer(many=True)
    corrections = CorrectionSerializer(many=True)

    class Meta:
        model = Submission
        fields = [
            "id",
            "instance_id",
            "channel",
            "user",
            "received_at",
            "standing",
            "attachments",
            "corrections",
        ]


class ReviewEventSerializer(serializers.ModelSerializer[ReviewEvent]):
    user = serializers.CharField(source="user.username", allow_null=True)

    class Meta:
        model = ReviewEvent
        fields = ["action", "comment", "user", "at"]


class ChangedAnswerSerializer(serializers.Serializer[Any]):
    revision = serializers.IntegerField()
    path = serializers.CharField()
    before = serializers.CharField(allow_blank=True)
    after = serializers.CharField(allow_blank=True)


class ScreenTimeSerializer(serializers.Serializer[Any]):
    path = serializers.CharField()
    title = serializers.CharField()
    seconds = serializers.FloatField()


class HoldingSerializer(serializers.Serializer[Any]):
    started_at = serializers.DateTimeField(allow_null=True)
    seconds = serializers.FloatField(allow_null=True)
    questions = serializers.IntegerField(help_text="Answered in that time.")
    notes = serializers.ListField(child=serializers.CharField())
    screens = ScreenTimeSerializer(many=True)


class InterviewDetailSerializer(InterviewSerializer):
    seen = serializers.SerializerMethodField()
    form = serializers.CharField(source="version.questionnaire.form_id")
    version = serializers.CharField(source="version.version")
    answers = serializers.DictField(child=serializers.CharField(allow_blank=True))
    revisions = InterviewRevisionSerializer(source="submissions", many=True)
    changes = serializers.SerializerMethodField(help_text="The answers that each later revision changed.")
    events = ReviewEventSerializer(many=True)
    held = serializers.SerializerMethodField(help_text="Null unless it was held in person and is not erased.")

    class Meta(InterviewSerializer.Meta):
        fields = [
            *InterviewSerializer.Meta.fields,
            "seen",
            "form",
            "version",
            "answers",
            "revisions",
            "changes",
            "events",
            "held",
        ]

    def get_seen(self, interview: Interview) -> str:
        return fingerprint(interview)

    @extend_schema_field(HoldingSerializer(allow_null=True))
    def get_held(self, interview: Interview) -> dict[str, Any] | None:
        held = holding(interview, Revision(interview))
        return HoldingSerializer(held).data if held else None

    @extend_schema_field(ChangedAnswerSerializer(many=True))
    def get_changes(self, interview: Interview) -> list[dict[str, Any]]:
        return [
            {"revision": revision, "path": each.path, "before": each.before, "after": each.after}
            for revision, changes in changes_by_revision(interview).items()
            for each in changes
        ]


class SeenSerializer(serializers.Serializer[Any]):
    seen = serializers.CharField(help_text="As the interview gave it when you read it.")


class DecisionSerializer(SeenSerializer):
    comment = serializers.CharField(allow_blank=True, default="")


class RevisionChoiceSerializer(DecisionSerializer):
    revision = serializers.IntegerField(required=False, help_text="Its id. Default: the last that waits.")


class CaseLinkSerializer(SeenSerializer):
    household_id = serializers.CharField()


class NewCorrectionSerializer(SeenSerializer):
    path = serializers.CharField(help_text="Such as appliance[1]/fuel[2]/amount.")
    value = serializers.CharField(allow_blank=True, help_text="For a repeat's entry: removed, or empty.")
    reason = serializers.CharField()


class BatchStartSerializer(serializers.Serializer[Any]):
    after = serializers.IntegerField(default=0, min_value=0)


class BulkApprovalSerializer(BatchStartSerializer):
    seen = serializers.DateTimeField(
        required=False, help_text="When you read the queue. What has come or changed since is left."
    )


class BatchSerializer(serializers.Serializer[Any]):
    checked = serializers.IntegerField()
    approved = serializers.IntegerField()
    failed = serializers.IntegerField()
    next = serializers.IntegerField(allow_null=True)


class InterviewerFigureSerializer(serializers.Serializer[Any]):
    value = serializers.FloatField(allow_null=True, help_text="A share, or for duration seconds per answer.")
    count = serializers.IntegerField(help_text="Of the interviews or cases behind it.")
    low = serializers.FloatField(
        allow_null=True, help_text="The least that an ordinary interviewer may have."
    )
    high = serializers.FloatField(allow_null=True)
    z = serializers.FloatField(allow_null=True, help_text="Standard deviations from the team.")
    stands_out = serializers.BooleanField()


class ComparedInterviewerSerializer(serializers.Serializer[Any]):
    interviewer = serializers.CharField()
    interviews = serializers.IntegerField()
    median_minutes = serializers.FloatField(allow_null=True)
    score = serializers.FloatField(help_text="The root of the summed squares of each z that gives concern.")
    measures = serializers.DictField(child=InterviewerFigureSerializer(), help_text=", ".join(TOPICS))
    flags = serializers.DictField(child=serializers.IntegerField(), help_text="Interviews, by kind of flag.")


class InterviewerComparisonSerializer(serializers.Serializer[Any]):
    interviewers = ComparedInterviewerSerializer(many=True)
    team = serializers.DictField(child=serializers.FloatField(allow_null=True))
    unmeasured = serializers.IntegerField(help_text="Interviews that count only once they are checked again.")
