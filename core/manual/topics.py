"""Which page of the manual helps with which page of the service."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Topic:
    """What a page of the manual explains. Each field has names with spaces between them.

    `routes` are names of routes, and `sections` are sections of the settings. `packages` stand for all the
    routes whose views they hold.
    """

    routes: str = ""
    sections: str = ""
    packages: str = ""


TOPICS = {
    "index.md": Topic("studies"),
    "tutorials/survey.md": Topic(packages="config.guided.survey"),
    "tutorials/balance.md": Topic(packages="config.guided.tables"),
    "guide.md": Topic("new-study study change-approach people withdraw"),
    "statisticians.md": Topic("run start progress cancel accept publish withdraw-release make-current"),
    "inventory.md": Topic(
        "published explore trace uncertainty greenhouse-table methods-tables recalculation"
    ),
    "designer.md": Topic(
        "questionnaires questionnaire design-add design-question design-lists design-choices "
        "design-languages design-translate design-mapping design-files design-check"
    ),
    "fieldwork.md": Topic(
        "cases case load-cases change-cases case-map assign-on-map dashboard "
        "invitation-letters reminders reminder-letters",
        sections="collection",
    ),
    "tablet.md": Topic("collect"),
    "odk.md": Topic("devices revoke-device"),
    "review.md": Topic("interviews interview decide approve-unflagged recheck"),
    "interview-checks.md": Topic("interviewers"),
    "back-checks.md": Topic(
        "back-checks back-check back-check-form draw-back-checks form-purpose change-back-check"
    ),
    "exchange.md": Topic("exchange export-interviews"),
    "other-surveys.md": Topic(sections="households appliances"),
    "own-inventory.md": Topic(sections="catalogue"),
    "annex1.md": Topic("submission previous-submission", sections="reporting"),
    "accounts.md": Topic(
        "login account_login forgotten account-link account password account_reauthenticate revoke "
        "accounts deactivate reactivate revoke-anyones reset-password sign-in-help remove-way "
        "openid-start openid-connect openid_connect_callback require-second-factor reset-second-factor "
        "mfa_index mfa_authenticate mfa_reauthenticate mfa_activate_totp mfa_deactivate_totp "
        "mfa_view_recovery_codes new-recovery-codes"
    ),
    "erasure.md": Topic("erasure personal-columns design-personal"),
    "audit.md": Topic("audit"),
    "sampling.md": Topic("sampling draw-sample take-variances sample sample-cases", sections="sampling"),
    "weighting.md": Topic(
        "choose-weighting compare-weightings", sections="design nonresponse calibration trimming"
    ),
    "quality.md": Topic("quality export-run", sections="imputation winsorising export"),
    "estimates.md": Topic("publication-tables", sections="estimates"),
    "stock.md": Topic("sales stock stock-type", sections="stock efficiencies"),
    "purposes.md": Topic("purposes", sections="purposes"),
    "activity.md": Topic("series", sections="activity waves fuels"),
    "emissions.md": Topic(sections="emissions"),
    "factors.md": Topic(
        "factor-sets factor-set study-factor-sets study-factor-set run-factors run-factor-set "
        "concentration factor-trials factor-trial adopt-trial"
    ),
    "scenarios.md": Topic("scenarios scenario-marks", sections="scenarios"),
    "towns.md": Topic("local offer-counts", sections="local"),
    "hours.md": Topic("hours"),
    "plants.md": Topic("plants", sections="plants"),
    "boilers.md": Topic(sections="boilers"),
    "study-file.md": Topic("replace-study", sections="study"),
    "table-files.md": Topic(sections="reading"),
}
BY_ROUTE = {name: page for page, topic in TOPICS.items() for name in topic.routes.split()}
BY_SECTION = {name: page for page, topic in TOPICS.items() for name in topic.sections.split()}
BY_PACKAGE = {name: page for page, topic in TOPICS.items() for name in topic.packages.split()}


def page_for(route: str, view_module: str, arguments: Mapping[str, object]) -> str | None:
    """The file of the manual for a route, given its name, its view's module and its address's arguments."""
    if route == "section":
        return BY_SECTION.get(str(arguments.get("name")))
    for package, page in BY_PACKAGE.items():
        if f"{view_module}.".startswith(f"{package}."):
            return page
    return BY_ROUTE.get(route)
