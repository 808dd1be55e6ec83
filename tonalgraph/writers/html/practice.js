// Marking each answer as it is typed, and saying why. What a numeral means is looked up in the tables of
// exercises/practice.py. A note is a place on the line of fifths, where C is 0 and G is 1.

(() => {
  const find = (selector) => document.querySelector(selector);
  const { chords, composed, signs, endings, numerals, own, meanings } = JSON.parse(find("#practice").textContent);
  const KEY = /^([A-G])[ -]?(#|b|-|sharp|flat)?[ -]?(major|minor|maj|min|m)?\.?$/i;
  const PLACES = ["root", "third", "fifth", "seventh"];
  const note = Object.assign(document.createElement("p"), { className: "verdict", role: "status" });
  const revealed = new Set();
  let current = null; // the index of the chord that is spoken of, or -1 for the opening key

  const mod = (number, by) => ((number % by) + by) % by;
  const same = (one, other) => mod(one - other, 12) === 0;
  const plain = (text) => [...text].map((sign) => signs[sign] ?? sign).join("").trim();
  const entry = (table, name) => (Object.hasOwn(table, name) ? table[name] : undefined);

  function noteName(tone) {
    const sharps = Math.floor((tone + 1) / 7);
    return "FCGDAEB"[mod(tone + 1, 7)] + (sharps > 0 ? "♯" : "♭").repeat(Math.abs(sharps));
  }

  const keyName = ({ tonic, minor }) => `${noteName(tonic)} ${minor ? "minor" : "major"}`;
  const sameKey = (one, other) => same(one.tonic, other.tonic) && one.minor === other.minor;
  const spelled = ({ tones }) => tones.map(noteName).join(" ");
  const bassOf = ({ tones, inversion }) => tones[inversion];

  function keyOf(text) {
    const [, letter, sign = "", mode] = KEY.exec(plain(text).replace(/\s*:$/, "")) ?? [];
    if (!letter) return null;
    const tonic = "FCGDAEB".indexOf(letter.toUpperCase()) - 1 + (/^[#s]/i.test(sign) ? 7 : sign ? -7 : 0);
    return { tonic, minor: mode ? mode === "m" || /^min/i.test(mode) : letter !== letter.toUpperCase() };
  }

  function meaningOf(word, minor) {
    const [, beginning, ending] = /^([#b]?(?:[IV]+|[iv]+)|Neap|N|It|Fr|Ger|Gr|[Cc]ad|K)\.?(.*)$/.exec(word) ?? [];
    const row = entry(numerals[+minor], beginning ?? "");
    return meanings[entry(own[+minor], word) ?? row?.[endings.indexOf(ending)] ?? 0];
  }

  // The chord that a numeral names in a key, or null.
  function chordOf(text, key) {
    const tidy = text.replace(/ of /g, "/").replace(/[\s()]/g, "").replace(/(?<=\d)\/(?=\d)/g, "").replace("/o", "ø");
    const [head, ...goals] = tidy.split("/");
    let { tonic, minor } = key;
    for (const goal of goals.reverse()) {
      const [tones] = (/^([#b]?[IViv]+|N)$/.test(goal) && meaningOf(goal, minor)) || [];
      if (!tones) return null;
      [tonic, minor] = [tonic + tones[0], /[iv]/.test(goal)];
    }
    const [tones, inversion, sixth] = meaningOf(head, minor) ?? [];
    if (!tones) return null;
    return { text, key, inversion, sixth, goal: sixth ? key.tonic : tonic, tones: tones.map((tone) => tonic + tone) };
  }

  // The readings in a box, of which a pivot has two, and the key that holds after it.
  function readingsOf(text, key) {
    const readings = [];
    for (const piece of plain(text).split(/=|\s(?=[A-G][ -]?(?:[#b]|sharp|flat)?[ -]?(?:m[a-z]*)?\s*:)/i).filter((piece) => piece.trim())) {
      const [numeral, name] = piece.split(":").reverse();
      if (name !== undefined && !keyOf(name)) return { readings: [null], key };
      if (name !== undefined) key = keyOf(name);
      readings.push(chordOf(numeral.trim(), key));
    }
    return { readings, key };
  }

  const holds = (one, other) => one.tones.slice(0, 4).every((tone) => other.tones.some((held) => same(tone, held)));
  const sameRoot = (one, other) => same(one.tones[0], other.tones[0]);
  const sameChord = (one, other) => sameRoot(one, other) && holds(one, other) && holds(other, one);
  const sameSound = (one, other) => sameChord(one, other) && same(bassOf(one), bassOf(other));
  const agrees = (one, other) => sameSound(one, other) && sameKey(one.key, other.key) && same(one.goal, other.goal);
  const answers = chords.map(({ readings }) => readings.map(([key, numeral]) => chordOf(numeral, keyOf(key))));
  const opening = answers[0].at(-1).key;

  // Many textbooks label the cadential six-four as a dominant.
  function isSixFourAsDominant(typed, answer) {
    const dominant = same(typed.tones[0], bassOf(answer)) && typed.tones.length === 3 && /^V\(?6\/?4/.test(typed.text);
    return answer.text.startsWith("Cad") && dominant && sameKey(typed.key, answer.key);
  }

  // A grade and a hint, which does not give the answer away.
  function judged(typed, wanted) {
    if (!typed) return ["wrong", "This page cannot read that as a numeral. See “How to type”."];
    if (wanted.some((answer) => agrees(typed, answer) || isSixFourAsDominant(typed, answer))) return ["right", ""];
    const answer = wanted.find((one) => sameKey(one.key, typed.key)) ?? wanted[0];
    const says = `In ${keyName(typed.key)}, ${typed.text} is ${spelled(typed)}`;
    if (sameSound(typed, answer)) {
      const how = sameKey(typed.key, answer.key) ? "gives them another function" : "hears them in another key";
      return ["near", `${says}. Those are the notes, but the answer key ${how}.`];
    }
    if (sameChord(typed, answer)) {
      const bass = `its ${PLACES[typed.inversion]}, ${noteName(bassOf(typed))}`;
      return ["near", `The chord is right, but ${typed.text} puts ${bass}, in the bass. The answer key has ${noteName(bassOf(answer))}.`];
    }
    if (composed) return ["near", `${says}. The composer has another chord, though yours may suit the melody too.`];
    if (!sameRoot(typed, answer)) return ["wrong", `${says}. The answer key has a chord on another root.`];
    const how = holds(typed, answer) ? "a note more" : holds(answer, typed) ? "a note fewer" : "another quality";
    return ["wrong", `${says}. The root is right, but the answer key's chord has ${how}.`];
  }

  // Each box is read in the last key that was named. Until one is, that is the opening key of the answer.
  function verdicts() {
    let key = keyOf(sheet.work.key) ?? opening;
    return sheet.work.answers.map((text, index) => {
      const found = readingsOf(text, key);
      key = found.key;
      const last = found.readings.at(-1);
      const each = found.readings.map((typed) => judged(typed, answers[index]));
      const isPivot = last && each.some(([grade]) => grade === "right") && found.readings.every((one) => one && holds(one, last));
      return isPivot ? ["right", ""] : (each.find(([grade]) => grade !== "right") ?? each[0] ?? ["", ""]);
    });
  }

  function keyVerdict() {
    if (!sheet.work.key.trim()) return ["", ""];
    const key = keyOf(sheet.work.key);
    if (!key) return ["wrong", "This page cannot read that as a key. See “How to type”."];
    if (answers[0].some((answer) => sameKey(answer.key, key))) return ["right", ""];
    return ["wrong", `The answer key does not open in ${keyName(key)}.`];
  }

  function solution(index) {
    if (index < 0) return `The passage opens in ${keyName(opening)}.`;
    const names = answers[index].map(({ text, key }) => `${text} in ${keyName(key)}`).reverse();
    return `The answer key has ${names.join(", which is also ")}. ${chords[index].reason}`;
  }

  function speak([grade, hint], field) {
    const told = grade === "right" || revealed.has(current);
    const words = [grade === "right" ? "Right." : hint, told ? solution(current) : ""].join(" ").trim();
    note.className = `verdict ${grade}`;
    note.hidden = !words;
    note.replaceChildren(`${field.getAttribute("aria-label") ?? "Opening key"}: ${words}`);
    if (!told) note.append(Object.assign(document.createElement("button"), { type: "button", textContent: "Show the answer" }));
    const above = field.closest(".scroller, .fields");
    if (above.nextSibling !== note) above.after(note);
  }

  function mark() {
    const found = verdicts();
    const graded = [[find(".key"), keyVerdict()], ...sheet.boxes().map((box, index) => [box, found[index]])];
    for (const [field, [grade]] of graded) {
      for (const name of ["right", "near", "wrong"]) field.classList.toggle(name, name === grade);
      field.ariaInvalid = String(grade === "wrong");
    }
    const [field, verdict] = current === null ? [] : graded[current + 1];
    if (field) speak(verdict, field);
    if (!find(".status.warning")) sheet.say(`${found.filter(([grade]) => grade === "right").length} of ${found.length} right.`);
  }

  function turnTo({ target }) {
    if (!target.matches(".answer, .key") || !target.value.trim()) return; // the last verdict stays until there is a new one
    current = Number(target.dataset.chord ?? -1);
    mark();
  }

  note.addEventListener("click", ({ target }) => target.matches("button") && (revealed.add(current), mark()));
  document.addEventListener("worked", mark);
  document.addEventListener("focusin", turnTo);
  document.addEventListener("input", turnTo);
  mark();
})();
