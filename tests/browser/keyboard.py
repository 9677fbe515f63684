"""What would stop a person who has a keyboard and no mouse."""

from pathlib import Path

FAULTS = Path(__file__).with_name("keyboard.js").read_text()
# Null once the focus has left the page's content.
FOCUSED = """() => {
    const control = document.activeElement;
    if (!control.matches("main *")) return null;
    const box = control.getClientRects()[0];
    const middle = (Math.max(box.top, 0) + Math.min(box.bottom, innerHeight)) / 2;
    const onTop = document.elementFromPoint(box.left + box.width / 2, middle);
    return { html: control.cloneNode().outerHTML, seen: control.contains(onTop) };
}"""


def keyboard_faults(page):
    """Opens all that is folded, and looks at the page's width, its controls and the ring of their focus."""
    return page.evaluate(FAULTS)


def hidden_while_tabbing(page):
    """Skips to the content and presses Tab to its end. Lists the controls that something covered."""
    page.get_by_role("link", name="Skip to the content").press("Enter")
    reached = []
    while len(reached) < 500:
        page.keyboard.press("Tab")
        focused = page.evaluate(FOCUSED)
        if focused is None:
            assert reached, "Tab reached nothing."
            return [f"It is covered: {each['html']}" for each in reached if not each["seen"]]
        reached.append(focused)
    return ["Tab never leaves the content."]
