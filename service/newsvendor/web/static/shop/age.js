// Points out an export that is old. The service never reads the clock, so the page does.

import { button, counted, day, element } from "../dom.js";

// A weekend's gap is usual.
const MOST_DAYS_BEHIND = 2;
const DAY = 86_400_000;

function localDate() {
  const now = new Date();
  return new Date(Date.UTC(now.getFullYear(), now.getMonth(), now.getDate()));
}

// `taken` is the day on which the orders are taken to be placed. `ontoday` gets the clock's.
export function oldExport(taken, ontoday) {
  const behind = (localDate() - new Date(taken)) / DAY;
  return behind > MOST_DAYS_BEHIND && element(
    "p",
    { class: "warning old" },
    `This export is old, so the orders are as if placed on ${day(taken)}, ${
      counted(behind, "day")
    } ago. Drop a new one, or: `,
    button("Plan for today", () => ontoday(localDate().toISOString().slice(0, 10)), "small"),
  );
}
