"""What the form pages and the server say to each other."""

from typing import Any

from rest_framework import serializers as s

from surveys.models import Channel, Outcome

Serializer = s.Serializer[Any]


class CollectorSerializer(Serializer):
    user = s.CharField()
    csrf = s.CharField()
    sends_for_others = s.BooleanField()


class OfferedFormSerializer(Serializer):
    id = s.IntegerField()
    key = s.CharField()
    form_id = s.CharField()
    title = s.CharField()


class FormPackageSerializer(Serializer):
    id = s.IntegerField()
    key = s.CharField()
    title = s.CharField()
    xml = s.CharField(help_text="The XForm, adapted to the browser's engine.")
    uploads = s.DictField(child=s.DictField())
    counts = s.ListField(child=s.CharField())
    links = s.ListField(child=s.CharField(), help_text="The questions that hold the household's id.")
    media = s.DictField(child=s.CharField(), help_text="data: addresses by file name.")
    missing = s.ListField(child=s.CharField())
    machine_translated = s.BooleanField()


class PastVisitSerializer(Serializer):
    client_id = s.UUIDField(help_text="Made by the sender, so that a resend adds nothing.")
    outcome = s.ChoiceField(Outcome.choices)
    at = s.DateTimeField()
    appointment_at = s.DateTimeField(allow_null=True, default=None)
    note = s.CharField(allow_blank=True, default="", max_length=2000)
    overruled = s.BooleanField(read_only=True, help_text="The office's outcome stands in its place.")


class SentVisitSerializer(PastVisitSerializer):
    seen = s.CharField(default=None, help_text="As the case came with the assignments.")
    household_id = s.CharField(trim_whitespace=False)
    author = s.CharField(default="", allow_blank=True, help_text="Who made it, if not the sender.")
    back_check = s.BooleanField(default=False, help_text="It was for a back-check, and not for the case.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["outcome"] == Outcome.APPOINTMENT and not attrs["appointment_at"]:
            raise s.ValidationError({"appointment_at": "An appointment needs its time."})
        return attrs


class AssignedCaseSerializer(Serializer):
    household_id = s.CharField()
    name = s.CharField()
    address = s.CharField()
    phone = s.CharField()
    latitude = s.FloatField(allow_null=True)
    longitude = s.FloatField(allow_null=True)
    answered = s.BooleanField()
    outcome = s.CharField()
    appointment_at = s.DateTimeField(allow_null=True)
    visits = PastVisitSerializer(many=True)
    seen = s.CharField(help_text="Send it with a visit.")


class AssignedBackCheckSerializer(AssignedCaseSerializer):
    form = OfferedFormSerializer()


class ReturnedInterviewSerializer(Serializer):
    household_id = s.CharField()
    comment = s.CharField()
    instance_id = s.CharField()
    editable = s.BooleanField()
    seen = s.CharField(help_text="Send it with the revision.")
    form = OfferedFormSerializer()
    xml = s.CharField()


class AssignmentsSerializer(Serializer):
    user = s.CharField()
    record_position = s.BooleanField(help_text="Whether the study wants positions with its interviews.")
    forms = OfferedFormSerializer(many=True)
    cases = AssignedCaseSerializer(many=True)
    back_checks = AssignedBackCheckSerializer(many=True)
    returned = ReturnedInterviewSerializer(many=True)
    receipt = s.CharField(help_text="Send it to ask what the tablet must forget.")
    erasures = s.CharField(help_text="When it changes, ask what the tablet must forget.")


class HeldSerializer(Serializer):
    receipt = s.CharField(help_text="As it came with the assignments.")
    households = s.ListField(child=s.CharField(allow_blank=True, trim_whitespace=False), default=list)


class NoticesSerializer(Serializer):
    withdrawn = s.BooleanField(help_text="Whoever got the receipt may no longer collect.")
    erasures = s.CharField(help_text="As with the assignments.")
    erased = s.ListField(child=s.CharField(), help_text="Those of the given households that are erased.")
    study_erased_at = s.DateTimeField(allow_null=True)


class SentAnswersSerializer(Serializer):
    xml_submission_file = s.FileField(help_text="Each further file is a part named as in the XML.")


class SentResponseSerializer(SentAnswersSerializer):
    writer = s.CharField(default="", max_length=64, help_text="As for the answers so far.")
    count = s.IntegerField(default=0, min_value=0, help_text="As for the answers so far.")
    seen = s.CharField(default="", allow_blank=True, help_text="As for the answers so far.")


class SentInterviewSerializer(SentAnswersSerializer):
    seen = s.CharField(default=None, help_text="For a revision: as the returned interview came.")
    household_id = s.CharField(default="", allow_blank=True, trim_whitespace=False)
    author = s.CharField(default="", allow_blank=True, help_text="Who made it, if not the sender.")
    channel = s.ChoiceField([Channel.TABLET.value, Channel.PAPER.value], default=Channel.TABLET.value)
    paradata = s.CharField(default="", allow_blank=True, help_text="Its times and positions, as JSON.")
    finished_at = s.DateTimeField(
        default=None, help_text="If its household was erased since, the interview is erased as it arrives."
    )


class DeliveryReceiptSerializer(Serializer):
    received = s.CharField(help_text="The id of what is now stored.")
    files = s.DictField(child=s.IntegerField(), help_text="The size of each file that came with it.")
    detail = s.CharField()


class ResponseConflictSerializer(Serializer):
    detail = s.CharField()
    code = s.CharField(required=False, help_text="already_answered or out_of_date.")
    received = s.CharField(required=False, help_text="The id of what was stored, if anything was.")
    files = s.DictField(child=s.IntegerField(), required=False)


class UnfinishedSerializer(Serializer):
    version = s.IntegerField(source="version_id", min_value=1, max_value=2**62)
    xml = s.CharField(max_length=1_000_000, trim_whitespace=False)
    position = s.CharField(max_length=1000, allow_blank=True, default="")
    changed_at = s.DateTimeField(help_text="Without a writer, the later one holds.")
    writer = s.CharField(default="", max_length=64, help_text="The device's own id for its copy.")
    count = s.IntegerField(default=0, min_value=0, max_value=2**31 - 1, help_text="Rises with each change.")
    seen = s.CharField(default="", allow_blank=True, help_text="Of the server's copy that it began from.")
