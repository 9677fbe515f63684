"""What the questionnaire API takes and gives."""

from typing import Any

from rest_framework import serializers
from rest_framework.fields import empty

from core.api.errors import ProblemSerializer
from surveys.forms.design.editing import EDITS


class QuestionnaireSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    form_id = serializers.CharField()
    title = serializers.CharField()
    revision = serializers.IntegerField(help_text="Send it with each change.")
    is_open = serializers.BooleanField()


class FormVersionSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    version = serializers.CharField()
    published_at = serializers.DateTimeField()


class PublishedSerializer(FormVersionSerializer):
    needs_collect = ProblemSerializer(many=True, help_text="What only ODK Collect can fill in.")
    stale_translations = ProblemSerializer(many=True)


class OutlineItemSerializer(serializers.Serializer[Any]):
    row = serializers.IntegerField()
    last = serializers.IntegerField(help_text="The row that ends a group.")
    name = serializers.CharField()
    kind = serializers.CharField()
    list_name = serializers.CharField()
    caption = serializers.CharField()
    target = serializers.CharField(help_text="The column that it fills.")


class DraftSerializer(QuestionnaireSerializer):
    sheets = serializers.JSONField(help_text="Each sheet's rows of text. The first row names the columns.")
    outline = OutlineItemSerializer(many=True)
    languages = serializers.ListField(child=serializers.CharField())
    media = serializers.ListField(child=serializers.CharField())
    versions = FormVersionSerializer(many=True)


class StartSerializer(serializers.Serializer[Any]):
    title = serializers.CharField(required=False, max_length=200)
    template = serializers.CharField(required=False, help_text="estonian, swedish or finnish.")
    copy = serializers.IntegerField(required=False, help_text="The id of a questionnaire.")
    files = serializers.ListField(
        child=serializers.FileField(), required=False, help_text="An XLSForm and its media, or a zip of them."
    )


class RevisionSerializer(serializers.Serializer[Any]):
    revision = serializers.IntegerField(help_text="The one that you last read. An older one gives 409.")


class FormFilesSerializer(RevisionSerializer):
    files = serializers.ListField(child=serializers.FileField(), allow_empty=False)


class EditsSerializer(RevisionSerializer):
    edits = serializers.ListField(
        child=serializers.DictField(),
        max_length=2000,
        help_text=f"Each has an `op` and its arguments; see docs/designer.md. Ops: {', '.join(EDITS)}.",
    )


class StatedBooleanField(serializers.BooleanField):
    # DRF reads a box that a form post lacks as false, which would close the questionnaire.
    default_empty_html = empty


class OpenSerializer(serializers.Serializer[Any]):
    is_open = StatedBooleanField()


class FormCheckSerializer(serializers.Serializer[Any]):
    form_errors = ProblemSerializer(many=True, source="errors", help_text="These stop publishing.")
    wrong_mappings = ProblemSerializer(many=True, help_text="These stop publishing.")
    needs_collect = ProblemSerializer(many=True, help_text="The tablet page cannot fill these in.")
    unmapped = ProblemSerializer(many=True)
    missing_media = ProblemSerializer(many=True)
    missing_translations = ProblemSerializer(many=True)
    stale_translations = ProblemSerializer(many=True)
    doubts = ProblemSerializer(many=True)
