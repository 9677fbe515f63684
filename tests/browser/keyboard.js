// What would stop a person who has only a keyboard and this screen. It returns a line for each fault.
() => {
  const CONTROLS = "a[href], button, input, select, textarea, summary, canvas, [tabindex]:not([tabindex='-1'])";
  const faults = new Set();
  const note = (fault, element) => faults.add(`${fault}: ${element.cloneNode().outerHTML.slice(0, 120)}`);

  for (const folded of document.querySelectorAll("details")) folded.open = true;
  const shown = [...document.body.querySelectorAll("*")].filter((each) =>
    each.checkVisibility({ visibilityProperty: true }),
  );
  const { scrollWidth, clientWidth } = document.documentElement;
  if (scrollWidth > clientWidth) faults.add(`The page is ${scrollWidth} pixels wide`);

  for (const element of shown) {
    const style = getComputedStyle(element);
    const scrolls = ["auto", "scroll"].includes(style.overflowX) && element.scrollWidth > element.clientWidth;
    // Chromium lets the keyboard into any box that scrolls, but Safari only into one with a control.
    const entered = element.matches(CONTROLS) || element.querySelector(CONTROLS);
    if (scrolls && !entered) note("Keys cannot scroll it", element);
    if (style.cursor === "pointer" && !element.closest(`${CONTROLS}, label`)) note("Only a mouse works it", element);
  }

  document.activeElement.blur();
  const controls = shown.filter((each) => each.matches(CONTROLS) && !each.matches(":disabled, [aria-hidden=true]"));
  // The cells of a long table of fields are alike, and the focus is slow to move, so a few stand for the rest.
  const kinds = Map.groupBy(controls, (each) => [each.tagName, each.type, each.className, each.parentNode.className].join());
  for (const control of controls) if (control.tabIndex !== 0) note("Tab does not reach it in its turn", control);
  for (const control of [...kinds.values()].flatMap((alike) => alike.slice(0, 3))) {
    const style = getComputedStyle(control);
    const before = style.outline;
    control.focus({ focusVisible: true, preventScroll: true });
    const ringed = style.outline !== before && style.outlineStyle !== "none" && style.opacity !== "0";
    if (document.activeElement !== control) note("It takes no focus", control);
    else if (!ringed) note("Its focus does not show", control);
    control.blur();
  }
  return [...faults];
};
