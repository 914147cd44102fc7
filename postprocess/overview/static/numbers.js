// How the page's script spells numbers.
"use strict";

// Making a number format is slow, so each is kept, by its significant digits. 0 stands for whole numbers.
const formats = [];

function plain(value, digits = 3) {
  const kept = value >= 10 ** digits ? 0 : digits;
  const precision = kept ? { maximumSignificantDigits: kept } : { maximumFractionDigits: 0 };
  formats[kept] ??= new Intl.NumberFormat("en-US", { ...precision, roundingMode: "halfEven" });
  return formats[kept].format(value);
}

function scientific(value, decimals = 2) {
  if (value === null) return "–";
  if (Math.abs(value) === Infinity) return value > 0 ? "∞" : "−∞";
  return value === 0 ? "0" : value.toExponential(decimals).replaceAll("-", "−");
}

// The same spelling as that of `wording.budget_text` in Python.
const budgetText = (budget) => `${plain(budget, 4)}·D`;

// An error at or below the suite's floor arrives as 0, because the logs do not say how low it is.
const errorText = (error) => (data.floor && error === 0 ? `≤${scientific(data.floor, 0)}` : scientific(error));

// Returns a function that spells an error on a user's problem as the objective's value, `zero` plus
// the error. It has enough digits to tell apart the errors within each list of `rivals`.
function valueSpeller({ zero, rounding }, rivals) {
  const spell = (error, digits) => {
    const value = zero + error;
    if (error === null || !Number.isFinite(value) || value === 0) return scientific(error === null ? null : value);
    const meaningful = Math.max(1, Math.ceil(Math.log10(Math.abs(value) / rounding)));
    return value.toPrecision(Math.min(digits, meaningful)).replaceAll("-", "−");
  };
  const neighbours = rivals.flatMap((errors) => errors.filter(Number.isFinite).sort((a, b) => a - b)
    .map((error, i, rising) => [rising[i - 1], error]).filter(([lower, higher]) => higher - lower > rounding));
  let digits = 6;
  while (digits < 15 && neighbours.some(([a, b]) => spell(a, digits) === spell(b, digits))) digits += 1;
  return (error) => spell(error, digits);
}
