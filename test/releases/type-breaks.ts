// `Breaks<Old, New, Flow>` lists, as texts, where a program written for Old fails with New. It is
// `never` if there is no such place. Plain assignability would not do: it overlooks an optional
// member that has gone and a narrowed parameter of a method, and it refuses a new choice in a union.

/** Whether the library hands the value "out" to a program, or a program hands it "in". */
type Flow = "in" | "out";
type Reversed<F extends Flow> = F extends "in" ? "out" : "in";

/** How types nest: the exported classes as [released, today's], and the levels gone down so far. */
interface Scope {
  readonly classes: readonly [unknown, unknown];
  readonly depth: readonly unknown[];
}
type Deeper<S extends Scope> = { classes: S["classes"]; depth: [...S["depth"], 0] };

/** The compiler can follow no more levels than this. Below them plain assignability decides. */
type MaxDepth = 7;

type Callable = (...args: never) => unknown;
type Constructor = abstract new (...args: never) => unknown;
type Public<T> = { [K in keyof T]: T[K] };
type IsNever<T> = [T] extends [never] ? true : false;
type Same<A, B> =
  (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
type RequiredKeys<T> = keyof { [K in keyof T as object extends Pick<T, K> ? never : K]: 0 };
type At<Step, Inner> = `${Step & (string | number)}${Inner & string}`;

export type Breaks<Old, New, F extends Flow, S extends Scope> =
  Same<Old, New> extends true
    ? never
    : S["depth"]["length"] extends MaxDepth
      ? Assignable<Old, New, F>
      : unknown extends (F extends "in" ? New : Old)
        ? never
        : LostChoices<Old, New, F, Deeper<S>> | (F extends "out" ? NewKinds<Old, New> : never);

/** Each member of the old union needs one in the new. A result may cease to be undefined. */
type LostChoices<Old, New, F extends Flow, S extends Scope> = Old extends unknown
  ? // biome-ignore lint/suspicious/noConfusingVoidType: a function that returned nothing
    [Old, F] extends [void, "out"]
    ? never
    : true extends (New extends unknown ? IsNever<ChoiceBreaks<Old, New, F, S>> : never)
      ? never
      : ChoiceBreaks<Old, Exclude<New, undefined>, F, S>
  : never;

/** A result may gain a text among texts, or an object with the members that all others had. */
type NewKinds<Old, New> = [undefined] extends [Old]
  ? Same<Old, void> extends true
    ? never
    : KindsBeyond<Exclude<Old, undefined>, Exclude<New, undefined>>
  : KindsBeyond<Old, New>;
type KindsBeyond<Old, New> = New extends Old
  ? never
  : New extends object
    ? [Public<Old>] extends [Old]
      ? At<".", At<Exclude<keyof Old, keyof New>, " is gone">>
      : never
    : [New, IsNever<Extract<Old, string>>] extends [string, false]
      ? never
      : " may now be undefined, or of another kind";

type ChoiceBreaks<Old, New, F extends Flow, S extends Scope> = New extends unknown
  ? Old extends Callable
    ? CallBreaks<Old, New, F, S>
    : Old extends Promise<infer OldValue>
      ? New extends Promise<infer NewValue>
        ? Breaks<OldValue, NewValue, F, S>
        : " is no longer a promise"
      : [Old, New] extends [readonly unknown[], readonly unknown[]]
        ? ListBreaks<Old, New, F, S>
        : Old extends string | ArrayBufferView | readonly unknown[]
          ? Assignable<Old, New, F>
          : [Old, New] extends [Iterable<infer OldItem>, Iterable<infer NewItem>]
            ? At<"[]", Breaks<OldItem, NewItem, F, S>> | KeyBreaks<Old, New, F>
            : [Old, New] extends [object, object]
              ? Public<Old> extends Old
                ? MemberBreaks<Old, New, F, S>
                : InstanceBreaks<Old, New, S["classes"]>
              : Assignable<Old, New, F>
  : never;

type Assignable<Old, New, F extends Flow> = (F extends "in" ? [Old, New] : [New, Old]) extends [
  infer Given,
  infer Wanted,
]
  ? [Given] extends [Wanted]
    ? never
    : Old extends string
      ? ` no longer has the choice ${Old}`
      : Old extends undefined
        ? " is now required"
        : " has another type"
  : never;

/**
 * Only the library can make an object with private members. It must stay of its class if that is
 * exported, whose members are compared on their own.
 */
type InstanceBreaks<Old, New, Classes> = Classes extends readonly [infer Released, infer Today]
  ? [Same<Old, Released>, Same<New, Today>] extends [true, false]
    ? " is of another class"
    : never
  : never;

type CallBreaks<Old, New, F extends Flow, S extends Scope> = [Old, New] extends [
  (...args: infer OldArguments) => infer OldResult,
  (...args: infer NewArguments) => infer NewResult,
]
  ?
      | At<"(arguments)", ListBreaks<OldArguments, NewArguments, Reversed<F>, S>>
      | ([F, Same<NewResult, void>] extends ["in", true]
          ? never
          : At<"()", Breaks<OldResult, NewResult, F, S>>)
  : " is no longer a function";

type Positions<List> = Omit<List, keyof unknown[]>;
type HasRest<List> = List extends readonly unknown[]
  ? number extends List["length"]
    ? true
    : false
  : never;
type Item<List> = List[number & keyof List];
type IsMutable<List> = List extends unknown[] ? true : false;

type ListBreaks<Old, New, F extends Flow, S extends Scope> =
  | MemberBreaks<Positions<Old>, Positions<New>, F, S>
  | (HasRest<Old> extends true
      ? HasRest<New> extends true
        ? At<"[]", Breaks<Item<Old>, Item<New>, F, S>>
        : " now has a fixed length"
      : never)
  | ([F, IsMutable<Old>, IsMutable<New>] extends ["in", false, true] | ["out", true, false]
      ? " has changed between mutable and readonly"
      : never);

type KeyBreaks<Old, New, F extends Flow> =
  | At<".", At<Exclude<NamedKeys<Old>, NamedKeys<New>>, " is gone">>
  | ([string extends keyof Old ? 1 : 0, string extends keyof New ? 1 : 0] extends [1, 0]
      ? " no longer has members of any name"
      : never)
  | (F extends "in"
      ? At<".", At<Exclude<RequiredKeys<New>, RequiredKeys<Old>>, " is now required">>
      : never);

type MemberBreaks<Old, New, F extends Flow, S extends Scope> =
  | KeyBreaks<Old, New, F>
  | SharedBreaks<Old, New, keyof Old, F, S>
  | SharedBreaks<Old, New, NamedKeys<Old>, F, S>;

/** `keyof` alone hides the named members of a type with an index signature. */
type NamedKeys<T> = keyof {
  [K in keyof T as string extends K ? never : number extends K ? never : K]: 0;
};
type SharedBreaks<Old, New, K, F extends Flow, S extends Scope> = K extends keyof Old & keyof New
  ? At<".", At<string extends K ? "*" : number extends K ? "*" : K, Breaks<Old[K], New[K], F, S>>>
  : never;

type Top<Classes extends Scope["classes"]> = { classes: Classes; depth: [] };

/** Of an exported function, constant or class. */
export type ValueBreaks<Old, New, Classes extends Scope["classes"]> = [Old, New] extends [
  Constructor,
  Constructor,
]
  ? [Old, New] extends [
      abstract new (...args: infer OldArguments) => infer OldInstance,
      abstract new (...args: infer NewArguments) => infer NewInstance,
    ]
    ?
        | MemberBreaks<OldInstance, NewInstance, "out", Top<Classes>>
        // An internal constructor is not recorded, and shows as one without arguments.
        | (OldArguments extends []
            ? never
            : At<"(arguments)", ListBreaks<OldArguments, NewArguments, "in", Top<Classes>>>)
    : never
  : Breaks<Old, New, "out", Top<Classes>>;

/**
 * Of an exported type. The functions that take or give it settle in which direction it must hold.
 * A class that is exported as a type alone is only ever handed out.
 */
export type TypeBreaks<Old, New, Classes extends Scope["classes"]> = [Public<Old>] extends [Old]
  ? IsNever<Breaks<Old, New, "in", Top<Classes>>> extends true
    ? never
    : Breaks<Old, New, "out", Top<Classes>>
  : MemberBreaks<Old, New, "out", Top<Classes>>;
