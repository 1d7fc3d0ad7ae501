import { InputError } from "../runtime/errors.js";
import { parseFortranNumber } from "../runtime/text-file.js";

/**
 * Fortran prints a complex number as (Re,Im). Fixed-width columns run together before a minus sign;
 * 1.0-100 is one number.
 */
const SEPARATOR = /[\s,;()]+|(?<=\d)(?=-\d*\.)/;

/** A comment starts with #, ! or %. A spreadsheet's #REF! is a broken number, and no comment. */
const COMMENT = /[!%].*|#(?!(?:DIV\/0|REF|VALUE|NUM|NULL)!|N\/A\b|NAME\?).*/;

export function withoutComment(line: string): string {
  return line.replace(COMMENT, "");
}

/** Whether a line begins with a word that does not stand in for a number. */
export function beginsWithWord(line: string): boolean {
  return /^\p{L}/u.test(line) && !/^(?:nan|inf|infinity|n\/?a)(?![^\s,;])/i.test(line);
}

/** The lines of numbers in a text. Comments, blank lines and a title are skipped. */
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
    this.lines = text.split("\n").map((line) => withoutComment(line).replaceAll('"', "").trim());
    if (!this.isAtEnd && beginsWithWord(this.lines[this.next])) this.next++;
  }

  get isAtEnd(): boolean {
    while (/^[\s,;()]*$/.test(this.lines[this.next] ?? "end")) this.next++;
    return this.next >= this.lines.length;
  }

  /** The line read last. Set it to go on after that line once more. */
  get position(): number {
    return this.current;
  }

  set position(line: number) {
    [this.current, this.next] = [line, line + 1];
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
      .filter(Boolean)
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
