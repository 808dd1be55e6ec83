// A small synthesiser, for our pages and for the dashboard. Each has a `sheet`, which gives the `passage` to play
// and is told which time to `light`.

const player = (() => {
  const AHEAD = 1.2; // seconds of music that are handed to the synthesiser at a time
  const OVERTONES = [0, 1, 0.42, 0.2, 0.12, 0.05, 0.03];
  let audio = null;
  let timer = 0;

  function strike(output, wave, pitch, from, to) {
    const frequency = 440 * 2 ** ((pitch - 69) / 12);
    if (frequency > audio.sampleRate / 4) return;
    const tone = new OscillatorNode(audio, { frequency, periodicWave: wave });
    const loudness = new GainNode(audio, { gain: 0 });
    loudness.gain.setTargetAtTime(0.14, from, 0.004);
    loudness.gain.setTargetAtTime(0.035, from + 0.02, 0.45);
    loudness.gain.setTargetAtTime(0, Math.max(from + 0.03, to - 0.02), 0.04);
    tone.connect(loudness).connect(output);
    tone.start(from);
    tone.stop(to + 0.3);
  }

  // Each tempo from `start` on: the time and the second at which it begins, and the seconds of its quarter note.
  function timed(tempos, start, speed) {
    const stretches = [];
    for (const [time, tempo] of tempos.slice(tempos.findLastIndex(([time]) => time <= start))) {
      const [from, before] = [Math.max(time, start), stretches.at(-1)];
      const at = before ? before.at + (from - before.from) * before.quarter : 0.15;
      stretches.push({ from, at, quarter: 60 / tempo / speed });
    }
    return stretches;
  }

  function play() {
    const passage = sheet.passage();
    if (!passage) return;
    const { start, end, tempos, notes } = passage;
    audio = new AudioContext();
    const output = new DynamicsCompressorNode(audio);
    output.connect(audio.destination);
    const wave = new PeriodicWave(audio, { imag: OVERTONES });
    const stretches = timed(tempos, start, Number(document.querySelector(".speed").value));
    const seconds = (time) => {
      const within = Math.min(Math.max(time, start), end);
      const { from, at, quarter } = stretches.findLast((stretch) => stretch.from <= within);
      return at + (within - from) * quarter;
    };
    let next = 0;
    timer = setInterval(() => {
      const now = audio.currentTime;
      const struck = new Set(); // instruments in unison sound once
      for (; next < notes.length && seconds(notes[next][1]) < now + AHEAD; next++) {
        const [, onset, release, pitch] = notes[next];
        const name = [onset, release, pitch].join();
        if (!struck.has(name)) strike(output, wave, pitch, seconds(onset), seconds(release));
        struck.add(name);
      }
      const { from, at, quarter } = stretches.findLast((stretch) => stretch.at <= now) ?? stretches[0];
      if (now > seconds(end) + 0.3) stop();
      else sheet.light(from + Math.max(0, now - at) / quarter);
    }, 30);
    document.body.classList.add("playing");
  }

  function stop() {
    if (!audio) return;
    clearInterval(timer);
    audio.close();
    audio = null;
    document.body.classList.remove("playing");
    sheet.light(null);
  }

  return { stop, toggle: () => (audio ? stop() : play()) };
})();
