// The service writes for programs, which set options. This page has forms, and files with names.

import { plain } from "../labels.js";
import { KINDS } from "./kinds.js";

const ADVICE = [
  [/ The file's (headers are|columns have no names).*?\.(?= To name|$)/s, ""],
  [
    / To name (the column|them), set \w+( to \{.*?\})?\./gs,
    " Choose it in a drop-down of its preview.",
  ],
  [
    /(or )?(name the column in|set) (drivers or )?\w*columns( to \{.*?\})?/gs,
    "$1choose its column in the preview",
  ],
  [/ (For “.*?”|If that is wrong), set .*/s, ""],
  [/, set start\./, ", choose a Start under More options."],
  [
    /is outside the bounds or is not a whole/,
    "breaks its smallest or largest order, or is no whole",
  ],
  [/(^|: )item: /, "$1"],
  [/Set goods to .*/, "Open your choices above, and say which kind they are."],
  [/ Do not split a plan by store.*/s, ""],
  [/\bopen_orders has today's order for it/, "You sent its order today"],
  [/\bopen_orders names\b/, "The open orders name"],
  [/\bopen_orders\b/g, "the open orders"],
  [/^future names\b/, "What is planned names"],
  [/\bdate of future\b/, "date of what is planned"],
];
const FILE = /^(sales|items|future|open_orders)(\/[^:]*)?: /;
const CHANGE = /\bchanges\.(\d+)\.\w+: /g;

export class Words {
  #shop;
  #seen = new Map();

  constructor(shop) {
    this.#shop = shop;
  }

  // As the service names a file: its kind, and perhaps one of several after a slash.
  file(name) {
    const [kind, ...inner] = name.split("/");
    if (!(kind in KINDS)) return name;
    const count = this.#shop.files.get(kind)?.files.length;
    if (inner.length && count > 1) return inner.join("/");
    return [this.#shop.nameOf(kind) ?? KINDS[kind].title, ...inner].join(", ");
  }

  // A refusal's `field` may name the file where its message does not.
  plain(message, field = "") {
    const [, kind, inner = ""] = message.match(FILE) ?? `${field}: `.match(FILE) ?? [];
    const advised = ADVICE.reduce(
      (text, [pattern, words]) => text.replace(pattern, words),
      message.replace(FILE, ""),
    );
    const changed = (_, at) => `Your quantity for ${this.#shop.changes.list[at]?.item}: `;
    const text = plain(advised.replace(CHANGE, changed));
    return kind ? `${this.file(kind + inner)}: ${text}` : text;
  }

  // Rewords an answer in place.
  reword(answer) {
    for (const one of [answer, ...(answer.results ?? [])]) {
      for (const warning of one.warnings) warning.message = this.#cached(warning.message);
      one.error &&= this.#cached(one.error);
    }
    for (const row of answer.bad_rows ?? []) {
      Object.assign(row, { file: this.file(row.file), message: this.#cached(row.message) });
    }
    this.#seen.clear();
    return answer;
  }

  #cached(message) {
    if (!this.#seen.has(message)) this.#seen.set(message, this.plain(message));
    return this.#seen.get(message);
  }
}
