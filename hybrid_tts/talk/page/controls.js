// Controls made of plain buttons. Dwell and a switch cannot work sliders or menus.

import { button, element } from "./dom.js";
import { RANGES } from "./profile.js";
import { changeSettings, profile, watch } from "./store.js";

// `steps` is two of [sign, name for a screen reader, action]. Returns the row and its output.
export function stepper(label, steps) {
  const output = element("output");
  const [down, up] = steps.map(([sign, name, act]) =>
    button(sign, act, { className: "step", "aria-label": name, "data-repeats": "" }),
  );
  const properties = { className: "setting", role: "group", "aria-label": label };
  return [element("div", properties, element("span", {}, label), down, output, up), output];
}

// `options` is a list of [value, label]. Returns the row, and a function that marks one value.
export function choice(label, options, choose) {
  const buttons = options.map(([value, name]) => button(name, () => choose(value)));
  const properties = { className: "setting choice", role: "group", "aria-label": label };
  const mark = (chosen) =>
    buttons.forEach((one, at) => one.setAttribute("aria-pressed", options[at][0] === chosen));
  return [element("div", properties, element("span", {}, label), ...buttons), mark];
}

export function numberSetting(name, label, [less, more], format) {
  const { least, most, step } = RANGES[name];
  const move = (by) => () => {
    const value = Math.min(most, Math.max(least, profile.settings[name] + by));
    changeSettings({ [name]: Math.round(value * 100) / 100 });
  };
  const [row, output] = stepper(label, [
    ["−", less, move(-step)],
    ["+", more, move(step)],
  ]);
  watch(["settings"], () => {
    const text = format(profile.settings[name]);
    // A screen reader speaks every write.
    if (output.value !== text) output.value = text;
  });
  return row;
}

export function choiceSetting(name, label, options) {
  const [row, mark] = choice(label, options, (value) => changeSettings({ [name]: value }));
  watch(["settings"], () => mark(profile.settings[name]));
  return row;
}

export function switchSetting(name, label, hint, { isOn, set } = {}) {
  isOn ??= () => profile.settings[name];
  set ??= (value) => changeSettings({ [name]: value });
  const state = element("b", { "aria-hidden": true });
  const text = element("span", {}, label, element("small", {}, hint));
  const control = button([text, state], () => set(!isOn()), {
    className: "switch",
    role: "switch",
  });
  watch(["settings"], () => {
    control.setAttribute("aria-checked", isOn());
    state.textContent = isOn() ? "On" : "Off";
  });
  return control;
}
