// The logic of the page's document, with no browser: node --test tests/web/work.test.mjs

import assert from "node:assert/strict";
import { test } from "node:test";
import { bandsOf, itemsOf, setBands, withName } from "../../synth/web/static/bands.js";
import { History } from "../../synth/web/static/history.js";
import { modelNamed, piecesOf, readModel, writeModel } from "../../synth/web/static/words.js";
import * as steps from "../../synth/web/static/work.js";

const part = (text) => ({ pieces: [text], free: "", saved: null, pad: null, locked: false });
const TUNING = {
  parts: [part("series 1uH"), part("shunt 1nF")],
  controls: [{ winding: "9 turns on T50-2" }, { winding: "" }],
  context: { kit: "toroid" },
  files: {},
  before: {},
};

function begun(settings = {}) {
  const work = steps.blank();
  steps.useAntenna(work, "a.s1p", "1/a.s1p");
  Object.assign(work.settings, { bands: ["20m"] }, settings);
  return work;
}

function withFront(settings) {
  const work = begun(settings);
  steps.setFound(work, "2/front", steps.frontInputs(work));
  return work;
}

function pick(work, row, bands) {
  const own = { settings: { ...work.settings, bands }, files: work.files };
  steps.showRow(work, work.found.archive, row, own);
}

const isCurrent = (work) => steps.isFrontCurrent(work, ["vswr"]);

test("a front is out of date after any input changes, and current when that is put back", () => {
  const edits = [
    (own) => steps.setSetting(own, "bands", ["40m"]),
    (own) => steps.setSetting(own, "power", "1kW"),
    (own) => steps.setFrontSetting(own, "trials", 9),
    (own) => steps.useAntenna(own, "a.s1p", "3/a.s1p"),
  ];
  for (const edit of edits) {
    const history = new History(withFront());
    history.change(edit);
    assert.equal(isCurrent(history.work), false);
    history.travel("past", "future");
    assert.equal(isCurrent(history.work), true);
  }
});

test("a front stays current through its own points, a goal and tuning", () => {
  const work = withFront();
  pick(work, 3, ["14.1-14.2MHz"]);
  pick(work, 5, ["13-15MHz"]);
  steps.setSetting(work, "vswr", ["2"], TUNING);
  assert.equal(steps.isFromFront(work), true);
  steps.takeInHand(work, TUNING, TUNING.parts);
  assert.equal(isCurrent(work), true);
  assert.deepEqual(steps.frontInputs(work).settings.bands, ["20m"]);
});

test("a lock is one step to undo, and no new design has it", () => {
  const history = new History(begun());
  history.change((own) => steps.setSetting(own, "power", "5W"));
  history.change((own) => steps.setLock(own, 1, true));
  history.travel("past", "future");
  assert.deepEqual([history.work.locks, history.work.settings.power], [[], "5W"]);
  const edits = [
    (own) => steps.setSetting(own, "bands", ["40m"]),
    (own) => steps.setSetting(own, "power", "1W"),
    (own) => steps.chooseRow(own, 2),
    (own) => steps.useAntenna(own, "70+37j"),
  ];
  for (const edit of edits) {
    const work = begun();
    steps.setLock(work, 1, true);
    edit(work);
    assert.deepEqual(work.locks, []);
  }
});

test("a lock goes with its part when the parts are moved", () => {
  const work = begun();
  steps.setLock(work, 0, true);
  steps.takeInHand(work, TUNING, steps.withLocks(work, TUNING.parts).toReversed());
  assert.deepEqual(work.locks, [1]);
});

test("another antenna starts with no settings, which can be brought back", () => {
  const work = withFront({ tuner: "atu-100", columns: "MHz,R,X", board: "b.toml" });
  work.files["b.toml"] = "4/b.toml";
  steps.useAntenna(work, "b.s1p", "5/b.s1p");
  assert.deepEqual([work.settings, work.found], [{ load: "b.s1p" }, null]);
  steps.setSetting(work, "bands", ["40m"]);
  steps.bringBack(work);
  const own = { load: "b.s1p", bands: ["40m"], tuner: "atu-100", board: "b.toml" };
  assert.deepEqual(work.settings, own);
  assert.deepEqual(Object.keys(work.files).sort(), ["b.s1p", "b.toml"]);
});

test("an antenna whose ohms or sizes are adjusted keeps its settings", () => {
  for (const [first, second] of [
    ["25-j40", "30 ohm"],
    ["dipole:length=9m", "dipole:length=10m,diameter=2mm"],
  ]) {
    const work = begun({ load: first, power: "5W" });
    steps.setSetting(work, "load", second);
    assert.deepEqual(work.settings, { load: second, bands: ["20m"], power: "5W" });
  }
});

test("a network in hand outlasts a goal and a power, with its coil, but not a band", () => {
  const work = begun();
  steps.takeInHand(work, TUNING, TUNING.parts);
  steps.setSetting(work, "vswr", ["2"], TUNING);
  steps.setSetting(work, "power", "1kW", TUNING);
  assert.deepEqual([work.mode, work.parts[0].winding], ["hand", "9 turns on T50-2"]);
  steps.setSetting(work, "bands", ["40m"], TUNING);
  assert.deepEqual([work.mode, work.parts, work.context], ["search", [], {}]);
});

test("only the first sweep is taken to be of the design on show", () => {
  const work = begun();
  steps.addSweep(work, "one.s1p", "6/one.s1p", "series 1uH");
  steps.addSweep(work, "two.s1p", "7/two.s1p", "series 2uH");
  assert.deepEqual(work.builds, [
    { built: "series 1uH", measured: "one.s1p" },
    { built: "", measured: "two.s1p" },
  ]);
  assert.equal(work.mode, "bench");
  steps.removeBuild(work, 0);
  assert.equal(work.mode, "search");
  steps.setBuilt(work, 0, "series 3uH");
  assert.equal(work.mode, "bench");
  assert.equal(steps.freeName("one.s1p", ["one.s1p", "one-2.s1p"]), "one-3.s1p");
});

test("a gesture is one step, and what is in sight is none", () => {
  const history = new History(begun());
  for (const band of ["1MHz", "2MHz", "3MHz"]) {
    history.change((own) => setBands(own, 1, [band]), "band");
  }
  history.endGesture();
  history.change((own) => setBands(own, 1, ["4MHz"]), "band");
  const isStep = history.change((own) => Object.assign(own.view, { tab: "save" }));
  assert.deepEqual([isStep, history.past.length], [false, 2]);
  history.travel("past", "future");
  history.travel("past", "future");
  assert.deepEqual([history.work.settings.bands, history.work.view], [["20m"], { tab: "save" }]);
});

test("undo and redo retrace any sequence of steps, and no file that is named is dropped", () => {
  let seed = 29;
  const one = (items) => {
    seed = (seed * 48271) % 2147483647;
    return items[seed % items.length];
  };
  const sweep = () => one(["x.s1p", "y.s1p", "z.s1p"]);
  const edits = [
    (own) => setBands(own, one([1, 2]), [one(["20m", "40m", "1-2MHz"])]),
    (own) => steps.setSetting(own, one(["power", "pads", "vswr"]), one(["2", undefined]), TUNING),
    (own) => steps.useAntenna(own, sweep(), one(["8/x", "9/x"])),
    (own) => steps.takeInHand(own, TUNING, TUNING.parts, one(["hand", "solved"])),
    (own) => steps.setLock(own, one([0, 1]), one([true, false])),
    (own) => steps.setFound(own, one(["2/front", "3/front"]), steps.frontInputs(own)),
    (own) => own.found && pick(own, one([1, 2]), [one(["5MHz", "6MHz"])]),
    (own) => steps.addSweep(own, `built-${sweep()}`, "a/x", "series 1uH"),
    (own) => own.aside && steps.bringBack(own),
  ];
  for (let run = 0; run < 100; run++) {
    const history = new History(begun());
    const { work } = history;
    const seen = [JSON.stringify(work)];
    for (let k = 0; k < 40; k++) {
      if (history.change(one(edits))) seen.push(JSON.stringify(work));
      const named = [work.settings.load, ...work.builds.map((build) => build.measured)];
      assert.deepEqual(Object.keys(work.files).sort(), [...new Set(named)].sort());
    }
    for (const text of seen.toReversed().slice(1)) {
      history.travel("past", "future");
      assert.deepEqual(work, JSON.parse(text));
    }
    while (history.travel("future", "past"));
    assert.deepEqual(work, JSON.parse(seen.at(-1)));
  }
});

test("each port has its own bands, and a lone first port needs no prefix", () => {
  const work = begun();
  setBands(work, 2, ["868MHz", "2.4GHz"]);
  assert.deepEqual(work.settings.bands, ["port 1: 20m", "port 2: 868MHz", "port 2: 2.4GHz"]);
  setBands(work, 2, []);
  assert.deepEqual(work.settings.bands, ["20m"]);
  assert.deepEqual(bandsOf({ bands: ["port 1-3, 5: 20m", "40m"] }, 5), ["20m", "40m"]);
});

test("a name is added beside a typed band, and taken away again", () => {
  assert.deepEqual(withName(["7-7.1MHz"], "20m", true), ["7-7.1MHz", "20m"]);
  assert.deepEqual(withName(["7-7.1MHz", "20m"], "20m", true), ["7-7.1MHz"]);
  assert.deepEqual(withName(["7-7.1MHz"], "20m", false), ["20m"]);
  assert.deepEqual(itemsOf("3,5-3,8MHz, 40m; port 1, 2: 20m"), [
    "3,5-3,8MHz",
    "40m",
    "port 1, 2: 20m",
  ]);
});

test("a model's text, its other names, and the flags in a message", () => {
  const text = "yagi:lengths=1m,0.9m,diameter=6mm";
  const { name, sizes } = readModel(text);
  assert.deepEqual(sizes, { lengths: "1m,0.9m", diameter: "6mm" });
  assert.equal(writeModel(name, { ...sizes, height: " " }), text);
  assert.equal(modelNamed(" Doublet", ["loop", "dipole"]), "dipole");
  assert.equal(modelNamed("dipole.s1p", ["dipole"]), undefined);
  assert.deepEqual(piecesOf("a--b; give --line-z0."), ["a--b; give ", "--line-z0", "."]);
});
