// Goes through the open interview by its controls, to the overview. `given` has, by question name, the answers
// in the order that they are asked for, and under "+" whether to add an entry each time that is offered.
// With `guess` every other question gets an answer too. With `timed` each step is timed until it is painted.
// `screens` has the heading and the height of each screen that was left, those that offer to add an entry too.
async ({ given, guess = false, timed = false }) => {
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const one = (selector, within = document) => within.querySelector(selector);
  const task = () => new Promise((resolve) => setTimeout(resolve));
  const walked = { asked: [], screens: [], answer_ms: [], next_ms: [] };

  async function act(times, action, done = () => true) {
    const started = performance.now();
    action();
    await task();
    while (!done()) {
      if (performance.now() - started > 90_000) throw new Error(`Nothing happened after ${walked.asked.at(-1)}.`);
      await task();
    }
    if (!timed) return;
    await new Promise(requestAnimationFrame).then(task);
    times.push(performance.now() - started);
  }

  function guessed(input) {
    const today = new Date().toLocaleDateString("sv");
    const byType = { date: today, month: "1990-05", time: "08:30", radio: input.value, checkbox: input.value };
    if (input.placeholder?.startsWith("59.")) return "58.38 26.72";
    return byType[input.type] ?? (input.value ? "" : input.inputMode ? "2" : "05/2020"); // a calculated one stays
  }

  async function answer(question) {
    const input = one("input:not([type=search]):enabled, textarea:enabled", question);
    if (!input) return;
    const value = given[question.dataset.name]?.shift() ?? (guess ? guessed(input) : "");
    if (value === "") return;
    if (["radio", "checkbox"].includes(input.type)) {
      for (const choice of value.split(" ")) {
        const box = all("input", question).find((each) => each.type === input.type && each.value === choice);
        if (!box) throw new Error(`${question.dataset.name} does not offer ${choice}.`);
        if (!box.checked) await act(walked.answer_ms, () => box.click());
      }
    } else if (input.type === "file") {
      const chosen = new DataTransfer();
      chosen.items.add(new File([question.dataset.name], "image.jpg", { type: "image/jpeg" }));
      input.files = chosen.files;
      await act([], () => input.dispatchEvent(new Event("change")), () => one("fieldset img", question));
    } else {
      await act(walked.answer_ms, () => {
        input.value = value;
        for (const name of ["input", "change"]) input.dispatchEvent(new Event(name));
      });
    }
  }

  const seen = new Set();
  while (one(".screen .question")) {
    const question = all(".question[data-name]").find((each) => !seen.has(each));
    if (question) {
      seen.add(question);
      walked.asked.push(question.dataset.name);
      await answer(question);
      continue;
    }
    const first = one(".screen .question");
    walked.screens.push({ heading: one("main h1").textContent, height: document.documentElement.scrollHeight });
    const onward = (one("button.add") && given["+"]?.shift() && one("button.add")) || one(".steps .primary");
    await act(walked.next_ms, () => onward.click(), () => !first.isConnected || one(".question.wrong"));
    if (first.isConnected) throw new Error(`${one(".question.wrong").dataset.name}: ${one(".question.wrong").textContent}`);
  }
  return walked;
}
