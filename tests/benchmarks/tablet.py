"""The tablet page offline, in a Chromium that was just started. The aims are 2 s to open and 100 ms to react.

Opening is from the start of navigation to a draft until its question is painted: page, engine and form.
An answer is timed from its event until the next frame is painted. CPU throttling stands in for a tablet.

Measured on two cores of an AMD EPYC. The ready forms hold three appliances, and the slowed processor takes
four times as long. An answer has its median and its 95th percentile.

    Form             Opens, s  Ratio  Answer, ms  Slowed: opens, s  Slowed: answer, ms
    Seven questions      0.90      1      16, 19               1.7              24, 34
    Estonian style       1.12    1.2      16, 29               2.3              24, 55
    Swedish style        1.07    1.2      16, 20               2.8              31, 73
    Finnish style        1.16    1.3      16, 20               3.1              31, 81
    HEDERA's form        1.40    1.6      16, 18               3.9              31, 52
    UNHCR's form         1.51    1.7      16, 23               4.7              46, 85

Turning a page took up to 60 ms at the 95th percentile, or 270 ms when slowed.
"""

import os
import statistics
from pathlib import Path

WHEN_OPEN = """new MutationObserver((_, observer) => {
    if (!document.querySelector(".question")) return;
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(() => (window.opened = performance.now())));
}).observe(document, { childList: true, subtree: true })"""


def restarted(tablet, slower):
    """Seconds until the open draft is back."""
    address = tablet.page.url
    tablet.context.close()
    tablet.start(offline=True)
    tablet.context.add_init_script(WHEN_OPEN)
    session = tablet.context.new_cdp_session(tablet.page)
    session.send("Emulation.setCPUThrottlingRate", {"rate": slower})
    tablet.page.goto(address)
    return tablet.page.wait_for_function("() => window.opened").json_value() / 1000


def spread(times):
    return f"{statistics.median(times):6.0f} {statistics.quantiles(times, n=20)[-1]:5.0f} {max(times):5.0f}"


def main(folder):
    os.environ |= {"HEARTHCOUNT_HOME": str(folder), "DJANGO_SETTINGS_MODULE": "config.settings"}
    os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"
    os.environ.pop("DATABASE_URL", None)
    import django

    django.setup()
    from django.core.management import call_command

    from surveys.forms.ready import STYLES, ready_form
    from surveys.forms.workbook import read_xlsform
    from tests import fieldwork, village
    from tests.browser.chromium import playwright
    from tests.browser.network import Network
    from tests.browser.tablets import Device, add_case, in_turn, member
    from tests.browser.test_tablet_forms import REAL_FORMS
    from tests.surveys.ready.homes import appliance, home

    small = fieldwork.sheets(), {}, {"given": in_turn(fieldwork.ANSWERS)}
    forms = {"seven questions": small}
    for style in STYLES:
        given = in_turn(home(*[appliance()] * 3, style=style)) | {"+": [True, False] * 3}
        forms[f"{style}, 3 appliances"] = (*ready_form(style), {"given": given})
    for name, given in REAL_FORMS.items() if os.environ.get("HEARTHCOUNT_REFERENCE_DIR") else ():
        content = Path(os.environ["HEARTHCOUNT_REFERENCE_DIR"], "data/forms", name).read_bytes()
        forms[name] = read_xlsform(name, content), {}, {"given": given, "guess": True}

    call_command("migrate", verbosity=0)
    study, network, floors = village.create(), Network(), {}
    add_case(study, "5", "Põllu 5", member(study, "interviewer"))
    print(f"{'':<24} {'CPU':>4} {'opens':>16}   answer, ms: median, 95 %, worst; then Next likewise")
    try:
        with playwright() as driver:
            for index, (name, (sheets, media, answers)) in enumerate(forms.items()):
                study.questionnaires.update(is_open=False)
                fieldwork.publish(study, sheets, media)
                for slower in (1, 4):
                    network.down = False
                    tablet = Device(driver, network.url, folder / f"{index}-{slower}").collect()
                    network.down = True
                    tablet.begin("Põllu 5")
                    tablet.saved("draft")
                    seconds = statistics.median(restarted(tablet, slower) for _ in range(3))
                    walked = tablet.walk(**answers, timed=True)
                    tablet.context.close()
                    ratio = seconds / floors.setdefault(slower, seconds)
                    times = f"{spread(walked['answer_ms'])} {spread(walked['next_ms'])}"
                    print(f"{name:<24}  1/{slower} {seconds:6.2f} s {ratio:5.2f} x {times}", flush=True)
    finally:
        network.close()
