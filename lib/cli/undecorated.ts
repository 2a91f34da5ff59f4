import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type TypeScript from 'typescript';
import { sourceText } from '../schema/source-text';
import { isTransient } from '../types/transient';
import { TYPESCRIPT_FILE } from './loading/project';
import { typeScriptNear } from './loading/typescript';
import { planOf, type Model } from './models';

/** The properties of a class that no column stores. Methods, and `#private` or transient properties, do not count. */
export function undecoratedFields(model: Model): string[] {
  const plan = planOf(model);
  if (plan?.kind !== 'struct' || plan.shape.kind !== 'class' || plan.shape.target !== model.type) return [];
  const stored = new Set(plan.fields.map(({ key }) => key));
  const initialized = plan.shape.construct === 'new' ? ownProperties(model.type as new () => object) : [];
  const { prototype } = plan.shape.target;
  const all = new Set([...declaredProperties(model), ...initialized]);
  return [...all].filter((name) => !stored.has(name) && !isTransient(prototype, name));
}

function ownProperties(Class: new () => object): string[] {
  try {
    return Object.entries(new Class()).flatMap(([name, value]) => (typeof value === 'function' ? [] : [name]));
  } catch {
    // This is only a hint. Decoding reports a constructor that throws.
    return [];
  }
}

/** A compiler may leave no trace of `name!: string`, so look at the source where TypeScript can parse it. */
function declaredProperties({ name, file }: Model): string[] {
  const ts = TYPESCRIPT_FILE.test(file) ? typeScriptNear(resolve(file)) : undefined;
  if (ts === undefined) return [];
  const { statements } = ts.createSourceFile(file, sourceText(readFileSync(file)), ts.ScriptTarget.Latest, true);
  const members = statements.filter(ts.isClassDeclaration).find((node) => node.name?.text === name)?.members ?? [];
  const holdsData = (node: TypeScript.PropertyDeclaration | TypeScript.ParameterDeclaration): boolean =>
    !(ts.getCombinedModifierFlags(node) & (ts.ModifierFlags.Static | ts.ModifierFlags.Abstract)) &&
    !(node.initializer && ts.isFunctionLike(node.initializer)) &&
    !(node.type && ts.isFunctionTypeNode(node.type));
  return members
    .flatMap((member): (TypeScript.PropertyDeclaration | TypeScript.ParameterDeclaration)[] => {
      if (!ts.isConstructorDeclaration(member)) return ts.isPropertyDeclaration(member) ? [member] : [];
      return member.parameters.filter((parameter) => ts.isParameterPropertyDeclaration(parameter, member));
    })
    .filter(holdsData)
    .flatMap((node) => (ts.isIdentifier(node.name) || ts.isStringLiteral(node.name) ? [node.name.text] : []));
}
