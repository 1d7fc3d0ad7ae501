import { InputError } from "../runtime/errors.js";
import { parseFortranNumber } from "../runtime/text-file.js";

/** Fixed-width columns run together before a minus sign; 1.0-100 is one number. */
const SEPARATOR = /\s+|(?<=\d)(?=-\d*\.)/;

/** The lines of numbers in a text. Comments after # or !, blank lines and a title are skipped. */
export class NumberLines {
  private readonly lines: string[];
  /** Counted from 0. */
  private next = 0;
  private current = 0;

  constructor(
    text: string,
    private readonly path: string,
    private readonly remedy: string,
  ) {
    this.lines = text.split("\n").map((line) => line.replace(/[#!].*/, "").trim());
    if (!this.isAtEnd && /^\p{L}/u.test(this.lines[this.next])) this.next++;
  }

  get isAtEnd(): boolean {
    while (this.lines[this.next] === "") this.next++;
    return this.next >= this.lines.length;
  }

  /** Of the line read last. */
  get location(): string {
    return `${this.path}:${this.current + 1}`;
  }

  error(problem: string): InputError {
    return new InputError(this.location, problem, this.remedy);
  }

  line(meaning: string): number[] {
    if (this.isAtEnd) throw this.error(`the file ends before ${meaning}`);
    this.current = this.next++;
    const { location } = this;
    return this.lines[this.current]
      .split(SEPARATOR)
      .map((token) => parseFortranNumber(token, location));
  }

  /** So many numbers, from one or more whole lines. */
  numbers(count: number, meaning: string): number[] {
    const numbers: number[] = [];
    while (numbers.length < count) for (const value of this.line(meaning)) numbers.push(value);
    if (numbers.length > count) throw this.error(`there are more numbers than ${meaning} needs`);
    return numbers;
  }

  /** One line of so many whole numbers. */
  integers(count: number, meaning: string): number[] {
    const numbers = this.line(meaning);
    if (numbers.length === count && numbers.every(Number.isInteger)) return numbers;
    throw this.error(`expected ${meaning} as ${count === 1 ? "a whole number" : "whole numbers"}`);
  }
}
