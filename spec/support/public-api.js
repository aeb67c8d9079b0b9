// Reads the package's public API from its source, with the TypeScript compiler.
import { resolve, sep } from 'node:path';
import ts from 'typescript';

const SOURCE = resolve('src') + sep;

/** These imitate other packages, whose own manuals describe their members. */
const IMITATIONS = resolve('src/compat') + sep;

/** Captures what comes before a member's name, such as `connections()` or `mws.bus`, and then the rest. */
const SIGNATURE = /^(?:new )?(?:(\w+(?:\(\)|\.\w+)*)\.(?=\w))?(.*)$/;

const fileOf = (declaration) => resolve(declaration.getSourceFile().fileName);
const isOurs = (declaration) => fileOf(declaration).startsWith(SOURCE);
const isImitation = (declaration) => fileOf(declaration).startsWith(IMITATIONS);

export class PublicApi {
  #program;
  #checker;

  constructor(entryFiles) {
    this.#program = ts.createProgram(entryFiles, {
      module: ts.ModuleKind.NodeNext,
      target: ts.ScriptTarget.ES2022,
      strict: true,
      types: [],
    });
    this.#checker = this.#program.getTypeChecker();
  }

  /** What an entry exports by name, values and types alike. */
  exportsOf(entryFile) {
    const entry = this.#checker.getSymbolAtLocation(this.#program.getSourceFile(entryFile));
    const named = this.#checker.getExportsOfModule(entry).filter(({ name }) => name !== 'default');
    return named.map((symbol) =>
      symbol.flags & ts.SymbolFlags.Alias ? this.#checker.getAliasedSymbol(symbol) : symbol,
    );
  }

  /** The interface of that name, which need not be exported. */
  interfaceNamed(name) {
    const matches = this.#program
      .getSourceFiles()
      .filter(isOurs)
      .flatMap((file) => file.statements.filter(ts.isInterfaceDeclaration))
      .filter((declaration) => declaration.name.text === name);
    if (matches.length !== 1) {
      throw new Error(`src has ${matches.length} interfaces named ${name}.`);
    }
    return this.#checker.getSymbolAtLocation(matches[0].name);
  }

  /** A global namespace, such as `jasmine`. */
  namespaceNamed(name) {
    return this.#checker.resolveName(name, undefined, ts.SymbolFlags.ValueModule, false);
  }

  /** A member of an interface, or of the type of a property. */
  memberOf(owner, name) {
    return this.#checker.getPropertyOfType(this.#typeOf(owner), name);
  }

  /** The parameters of each overload of a function, a method or a constructor. */
  overloadsOf(symbol) {
    return this.#signaturesOf(this.#checker.getTypeOfSymbol(symbol)).map((signature) => ({
      typeParameters: (signature.typeParameters ?? []).map((type) => type.symbol.name),
      parameters: signature.parameters,
    }));
  }

  isCallable(symbol) {
    return this.overloadsOf(symbol).length > 0;
  }

  /** The names of the fields that a value may have, in any member of its union. */
  fieldsOf(symbol) {
    const type = this.#checker.getTypeOfSymbol(symbol);
    const alternatives = type.isUnion() ? type.types : [type];
    return alternatives.flatMap((each) => each.getProperties().map(({ name }) => name));
  }

  /** The strings of a type such as `'drop' | 'close'`. */
  valuesOf(symbol) {
    return this.#typeOf(symbol).types.map(({ value }) => value);
  }

  /** Every member that our source declares, and that a user can reach from these symbols. */
  membersReachedFrom(symbols) {
    const members = new Map();
    const seen = new Set();
    const visit = (type) => {
      // A generic type has endless instances, so each is known by its declaration.
      const key = type.aliasSymbol ?? type.symbol ?? type;
      for (const part of this.#partsOf(type)) {
        if (!seen.has(part)) {
          seen.add(part);
          visit(part);
        }
      }
      if (members.has(key) || !(type.flags & ts.TypeFlags.Object)) return;
      if (!type.symbol?.declarations?.some((each) => isOurs(each) && !isImitation(each))) return;
      const own = type.getProperties().filter(({ declarations }) => declarations?.some(isOurs));
      members.set(key, own);
      for (const member of own) visit(this.#checker.getTypeOfSymbol(member));
      for (const signature of this.#signaturesOf(type)) {
        for (const parameter of signature.parameters) {
          visit(this.#checker.getTypeOfSymbol(parameter));
        }
        visit(signature.getReturnType());
      }
    };
    for (const symbol of symbols) visit(this.#typeOf(symbol));
    return [...members.values()].flat();
  }

  #partsOf(type) {
    if (type.isUnionOrIntersection()) return type.types;
    const isReference = type.objectFlags & ts.ObjectFlags.Reference;
    return isReference ? this.#checker.getTypeArguments(type) : [];
  }

  #typeOf(symbol) {
    return symbol.flags & ts.SymbolFlags.Value
      ? this.#checker.getTypeOfSymbol(symbol)
      : this.#checker.getDeclaredTypeOfSymbol(symbol);
  }

  #signaturesOf(type) {
    const defined = type.getNonNullableType();
    return [...defined.getCallSignatures(), ...defined.getConstructSignatures()];
  }
}

export const isValue = (symbol) => Boolean(symbol.flags & ts.SymbolFlags.Value);

/** A parameter that is destructured has no name of its own, so the manual may choose one. */
export const isNamed = (parameter, name) =>
  parameter.name === name || !ts.isIdentifier(parameter.valueDeclaration.name);

/** The name of the interface that declares a member, if it is declared directly in one. */
export const ownerNameOf = (member) => member.declarations[0].parent.name?.text;

/**
 * Parses a signature of the manual, such as `server.on(event: string): void` or `timeout?: number`.
 * Returns nothing if the part after the receiver is not TypeScript.
 */
export function parseSignature(line) {
  const [, receiver, rest] = SIGNATURE.exec(line);
  const file = ts.createSourceFile(
    'signature.ts',
    `interface I { ${rest} }`,
    ts.ScriptTarget.Latest,
  );
  if (file.parseDiagnostics.length > 0) return undefined;
  const [member] = file.statements[0].members;
  const fieldsOf = (type) =>
    type && ts.isTypeLiteralNode(type) ? type.members.map(({ name }) => name.text) : [];
  const isFunctionProperty =
    !member.parameters && member.type && ts.isFunctionTypeNode(member.type);
  const callable = isFunctionProperty ? member.type : member;
  return {
    receiver,
    name: member.name.text,
    fields: callable.parameters ? [] : fieldsOf(member.type),
    typeParameters: (callable.typeParameters ?? []).map(({ name }) => name.text),
    parameters: callable.parameters?.map(({ name, type }) => ({
      name: name.text,
      fields: fieldsOf(type),
    })),
  };
}
