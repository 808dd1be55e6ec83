// Typing a numeral under each chord, keeping the work in the browser, and downloading it as RomanText.
// Whatever the student or the score's file supplies is set as text. Only our own engravings are set as markup.

const sheet = (() => {
  const NEAR = 1e-3;
  const LETTERS = 18; // pixels, in a box with room for them
  const KEYED = /^\s*[A-H][ -]?(?:[#b♯♭]|sharp|flat)?[ -]?(?:major|minor|maj|min|m)?\.?\s*:/i; // an answer that names its key
  const find = (selector) => document.querySelector(selector);
  const facts = JSON.parse(find("#facts").textContent);
  const [score, student, key, status] = [".score", ".student", ".key", ".status"].map(find);
  const phone = matchMedia("screen and (max-width: 40rem)");
  const wide = [...score.children];
  const narrow = [...Object.assign(document.createElement("template"), { innerHTML: facts.narrow.join("") }).content.children];
  const ruler = document.createElement("canvas").getContext("2d");
  const shelf = `tonalgraph-exercise-${facts.name}`;
  const work = { student: "", key: "", answers: facts.starts.map(() => "") };
  let boxes = [];
  let chosen = 0; // the box from which the music plays
  let kept = true; // whether the browser lets us keep the work

  const oneLine = (text) => text.replace(/\s+/g, " ").trim();
  const announce = (name) => document.dispatchEvent(new Event(name));

  function say(text, warning = false) {
    status.textContent = text;
    status.classList.toggle("warning", warning);
  }

  function progress() {
    const count = `${work.answers.filter(oneLine).length} of ${work.answers.length} answered.`;
    say(kept ? count : `${count} This browser cannot keep your work, so download it before you leave.`, !kept);
  }

  function recall() {
    const text = (value) => (typeof value === "string" ? value : "");
    try {
      const saved = JSON.parse(localStorage.getItem(shelf)) ?? {};
      Object.assign(work, { student: text(saved.student), key: text(saved.key) });
      work.answers = facts.starts.map((_, index) => text(saved.answers?.[index]));
    } catch (error) {
      kept = error instanceof SyntaxError;
    }
  }

  function keep() {
    try {
      localStorage.setItem(shelf, JSON.stringify(work));
      kept = true;
    } catch {
      kept = false;
    }
  }

  // A long answer is set smaller, and its box widens while it is typed.
  function fit(box) {
    ruler.font = `${LETTERS}px "Times New Roman", "Liberation Serif", serif`;
    const needed = ruler.measureText(box.value).width;
    const size = Math.min(LETTERS, (LETTERS * (box.parentNode.clientWidth - 8)) / (needed || 1));
    box.style.setProperty("--fitted", `${Math.max(8, size)}px`);
    box.style.setProperty("--needed", `${Math.min(needed + 16, 200)}px`);
  }

  function show() {
    student.value = work.student;
    key.value = work.key;
    boxes.forEach((box, index) => (box.value = work.answers[index]));
    boxes.forEach(fit);
    progress();
    announce("worked");
  }

  // A phone gets shorter lines, where the page has them. Paper never does.
  function arrange(printing) {
    score.replaceChildren(...(phone.matches && !printing && narrow.length ? narrow : wide));
    boxes = [...score.querySelectorAll(".answer")];
    show();
  }

  function read(field) {
    if (field.matches(".answer")) {
      work.answers[field.dataset.chord] = field.value;
      fit(field);
    }
    Object.assign(work, { student: student.value, key: key.value });
    keep();
    progress();
    announce("worked");
  }

  // Every label has its beat. Nothing that is typed in a box can name another bar or beat, or hide the rest of a line.
  function romanText() {
    const lines = [`Title: ${facts.title}`, ...(oneLine(work.student) ? [`Analyst: ${oneLine(work.student)}`] : []), ""];
    let [metre, bar, opening] = ["", "", oneLine(work.key).replace(/\s*:$/, "")];
    facts.places.forEach(([signature, number, beat], index) => {
      let label = oneLine(work.answers[index].replace(/[|=]|\/\/|(^|\s)#(?=\s|$)/g, " "));
      if (!label) return;
      label = label.replace(/(^| )(?:b|m|beat|bar)\.? ?(\d)/gi, (whole, space) => `${space}?${whole.replaceAll(" ", "")}`);
      if (opening && !KEYED.test(label)) label = `${opening}: ${label}`;
      opening = "";
      if (signature !== metre) lines.push(`Time Signature: ${signature}`);
      if (number !== bar) lines.push(number);
      [metre, bar] = [signature, number];
      lines[lines.length - 1] += ` ${beat} ${label}`;
    });
    return `${lines.join("\n")}\n`;
  }

  function download() {
    const first = work.answers.find(oneLine);
    if (!first) return say("Type a numeral before you download.", true);
    if (!KEYED.test(first) && !KEYED.test(`${work.key}:`)) { // no numeral can be marked without it
      key.focus();
      return say("Name the opening key before you download: a letter, and major or minor.", true);
    }
    const name = `${oneLine(work.student) || facts.title}`.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "").slice(0, 60);
    const href = URL.createObjectURL(new Blob([romanText()], { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), { href, download: `${name || "answers"}.rntxt` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    const empty = work.answers.filter((answer) => !oneLine(answer)).length;
    if (empty) say(`Downloaded, with ${empty} empty ${empty > 1 ? "boxes" : "box"}.`, true);
    else say("Downloaded. Hand that file in.");
  }

  function clear() {
    if (!confirm("Erase all your answers to this exercise?")) return;
    Object.assign(work, { key: "", answers: facts.starts.map(() => "") });
    keep();
    show();
  }

  function rewind() {
    player.stop();
    chosen = 0;
    player.toggle();
  }

  // Colours the heads that are struck while a box's chord lasts, so that it is plain which are meant.
  function lightNotes(index) {
    const [start, end] = [facts.starts[index], facts.starts[index + 1] ?? facts.end];
    for (const head of score.querySelectorAll("[data-onset]")) {
      head.classList.toggle("lit", start - NEAR < head.dataset.onset && head.dataset.onset < end - NEAR);
    }
  }

  function insert(sign) {
    const field = document.activeElement.matches(".answer, .key") ? document.activeElement : boxes[chosen];
    field.focus();
    field.setRangeText(sign, field.selectionStart, field.selectionEnd, "end");
    read(field);
  }

  const actions = { play: () => player.toggle(), rewind, download, clear };
  document.addEventListener("click", ({ target }) => {
    const button = target.closest("button");
    if (button?.closest(".signs")) insert(button.textContent);
    else actions[button?.className]?.();
  });
  // The box keeps the focus, and a phone its keyboard.
  find(".signs").addEventListener("mousedown", (event) => event.preventDefault());
  document.addEventListener("input", ({ target }) => target.matches("input") && read(target));
  document.addEventListener("focusin", ({ target }) => {
    if (target.matches(".answer")) lightNotes((chosen = Number(target.dataset.chord)));
  });
  document.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing || !event.target.matches("input")) return;
    const fields = [student, key, ...boxes, find(".download")];
    event.preventDefault();
    fields[fields.indexOf(event.target) + (event.shiftKey ? -1 : 1)]?.focus();
  });
  // The same exercise in another tab must not write old answers over new ones.
  addEventListener("storage", (event) => event.key === shelf && (recall(), show()));
  addEventListener("resize", () => boxes.forEach(fit));
  addEventListener("beforeprint", () => arrange(true));
  addEventListener("afterprint", () => arrange(false));
  phone.addEventListener("change", () => arrange(false));
  find(".speed").addEventListener("change", () => player.stop());
  recall();
  arrange(false);

  return {
    work,
    say,
    boxes: () => boxes,

    passage() {
      const start = chosen ? facts.starts[chosen] : 0;
      return { start, end: facts.end, tempos: facts.tempos, notes: facts.notes.filter((note) => note[2] > start + NEAR) };
    },

    // Marks the box of the chord that sounds, and follows it unless the student is typing.
    light(time) {
      const box = time === null ? null : boxes[facts.starts.findLastIndex((start) => start <= time + NEAR)];
      if (box?.classList.contains("sounding")) return;
      find(".sounding")?.classList.remove("sounding");
      box?.classList.add("sounding");
      if (!document.activeElement.matches("input")) box?.scrollIntoView({ block: "nearest", inline: "nearest" });
    },
  };
})();
