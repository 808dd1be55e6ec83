// The keyboard, and the line in which a numeral or a key is typed.
//
// A character that is no command begins a reading, so none is ever dropped from the front of one. What a key means
// depends on the server's last answer, so keys wait in order for as long as an action is under way.
// The line is no region of the page, so that no redrawing can take it from under the user's hands.

const typing = (() => {
  const QUESTIONS = { pin: ["Numeral", "V7, or G: ii6"], "set-key": ["Key", "G, or f# for minor"] };
  const form = () => document.getElementById("typing");

  function close() {
    form().elements.answer.blur();
    form().hidden = true;
  }

  function open(name, text = "") {
    const [question, placeholder] = QUESTIONS[name];
    form().hidden = false;
    form().querySelector("label span").textContent = question;
    form().querySelector("[data-submit]").dataset.submit = name;
    Object.assign(form().elements.answer, { value: text, placeholder }).focus();
  }

  // A reading that is refused comes back to be mended, so that the next Enter cannot confirm the old chord.
  function submit() {
    const [name, text] = [form().querySelector("[data-submit]").dataset.submit, form().elements.answer.value];
    close();
    actions.act(name, text);
    actions.after((refused) => refused && open(name, text));
  }

  // Takes a key that was pressed while the line did not have the keyboard.
  function feed({ key, text }) {
    const line = form().elements.answer;
    line.focus();
    const [start, end, length] = [line.selectionStart, line.selectionEnd, line.value.length];
    const [before, after] = start < end ? [start, end] : [Math.max(0, start - 1), end + 1];
    const places = { ArrowLeft: before, ArrowRight: after, Home: 0, End: length };
    if (text) line.setRangeText(text, start, end, "end");
    else if (key in places) line.setSelectionRange(places[key], places[key]);
    else if (key === "Backspace") line.setRangeText("", before, end, "end");
    else if (key === "Delete") line.setRangeText("", start, after, "end");
    else if (key === "Enter") submit();
    else if (key === "Escape") close();
  }

  document.addEventListener("submit", ({ target }) => target === form() && submit());
  document.addEventListener("reset", ({ target }) => target === form() && close());

  return { open, close, feed, isOpen: () => !form().hidden };
})();

const keyboard = (() => {
  const MOVES = { ArrowLeft: ["step", -1], ArrowRight: ["step", 1], PageUp: ["turn", -1], PageDown: ["turn", 1] };
  const EDITS = ["Enter", "Escape", "Backspace", "Delete"];
  const waiting = [];

  function press(stroke) {
    const { key, text, shiftKey, history } = stroke;
    const command = actions.frame().keys[key];
    if (stroke.then) stroke.then();
    else if (typing.isOpen()) typing.feed(stroke);
    else if (history) actions.act(history);
    else if (MOVES[key]) {
      const [name, step] = MOVES[key];
      actions.act(shiftKey && name === "step" ? "extend" : name, step);
    } else if (command) actions.act(...command);
    else if (text?.trim()) typing.open("pin", text);
  }

  function catchUp() {
    while (waiting.length && (typing.isOpen() || !actions.isBusy())) press(waiting.shift());
  }

  function take(event, stroke) {
    event.preventDefault();
    actions.letGo(); // or the next Enter would go to a button that was used long ago
    waiting.push(stroke);
    catchUp();
  }

  // What a key is to the page, or null if it is the browser's. On many keyboards # or [ needs Alt, or Ctrl and Alt.
  function strokeOf({ key, shiftKey, altKey, ctrlKey, metaKey }) {
    if (altKey) return key.length === 1 && /[^\w ]/.test(key) && !metaKey ? { key, text: key } : null;
    if (ctrlKey || metaKey) return /^[zy]$/i.test(key) ? { history: shiftKey || /y/i.test(key) ? "redo" : "undo" } : null;
    const isPlain = !actions.isBusy() && !typing.isOpen();
    if (key === " " && isPlain && !actions.frame().keys[key]) return null;
    if (key.length === 1) return { key, text: key };
    return MOVES[key] || EDITS.includes(key) || (!isPlain && ["Home", "End"].includes(key)) ? { key, shiftKey } : null;
  }

  // Whether a key works the control that has the focus.
  function isOwn({ key, target }) {
    if (target.closest("input")) return true;
    if (target.closest("select, [role=slider]")) return /^(Arrow|Page|Home|End| )/.test(key);
    return ["Enter", " "].includes(key) && Boolean(target.closest("button, summary"));
  }

  document.addEventListener("keydown", (event) => {
    const { key, target, repeat } = event;
    if (key === "Escape" && target.closest("#typing")) return typing.close();
    if (target.closest("input") && (key === "Escape" || (key === "Enter" && !target.form))) {
      return actions.letGo(); // which also sets a number that is typed beside a slider
    }
    const stroke = isOwn(event) ? null : strokeOf(event);
    if (stroke && repeat && (key === "Enter" || actions.isBusy())) event.preventDefault();
    else if (stroke) take(event, stroke);
    return undefined;
  });

  document.addEventListener("paste", (event) => {
    if (!event.target.closest?.("input")) take(event, { text: event.clipboardData.getData("text").trim() });
  });
  document.addEventListener("answered", catchUp);
  document.addEventListener("afresh", () => waiting.splice(0));

  // Does something once the keys that were pressed before it have had their turn.
  return { after: (then) => (waiting.length ? waiting.push({ then }) : then()) };
})();
