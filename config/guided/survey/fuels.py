"""The page that says what households burn."""

from django.http import HttpRequest, HttpResponse

from config.guided.survey.fuels_form import FuelsForm
from config.guided.survey.sources import Sources
from config.guided.survey.steps import address, following, form_page, store, to_files
from core.access import study_access
from core.actions.guided_uploads import forget_files
from core.models import GuidedUpload, Study
from core.problems import InputError
from core.studyfile.bundle import Bundle
from core.studyfile.schema import with_value


def sources_of(study: Study, waiting: GuidedUpload | None = None) -> Sources:
    bundle = study.bundle()
    if waiting:
        reading = {**(bundle.data.get("reading") or {}), "appliances": waiting.reading}
        data = with_value(bundle.data, ("reading",), {table: keys for table, keys in reading.items() if keys})
        return Sources(Bundle(data, bundle.contents), (waiting.name, waiting.upload.read()))
    name = bundle.settings.files.get("appliances")
    return Sources(bundle, (name, bundle.contents["appliances"]) if name else None)


def fuels(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "analyse")
    study = access.study
    if not study.settings.get("households"):
        return to_files(request, access)
    waiting = study.guided_uploads.waiting().filter(table="appliances").last()
    try:
        form = FuelsForm(request.POST or None, sources_of(study, waiting))
    except InputError as error:
        return to_files(request, access, error)

    def save() -> str:
        sections = {name: section or None for name, section in form.change().items()}
        changed = {name: section for name, section in sections.items() if section != study.settings.get(name)}
        contents = {"appliances": waiting.upload.read()} if waiting else {}
        done = (
            "What the households burn is saved" if sections["appliances"] else "The study has no appliances"
        )
        store(request, access, done, changed, contents)
        if waiting:
            forget_files(study.guided_uploads.waiting().filter(pk=waiting.pk, upload=waiting.upload_id))
        return (
            following(access, "appliances") if "estimates" in study.settings else address(study, "estimates")
        )

    return form_page(request, access, "fuels", "appliances", form, save)
