import { packageOf } from '@/lib/profile/origin';
import { addressesUsedBy } from '../binary/code-references';
import type { GoFunction } from '../binary/functions';
import type { Region } from '../image/region';
import { extentAt, floorIndex, hex, WORD } from '../read/memory';
import { Cost, type Path } from './paths';
import { PointerSlot } from './slots';
import { UNSAFE_POINTER } from '../types/go-type';
import type { Walker } from './walker';

/** Every pool in use is listed here, which says nothing of whose it is. */
const RUNTIME = /^(runtime\.|sync\.(allPools|oldPools|poolCleanup|\(\*Pool\)))/;
/** In hops: a library's global is a worse answer than a variable of `main.main`. */
const Distance = { dependency: 1, standard: 6 };
const LEFTOVER = new PointerSlot('words', UNSAFE_POINTER, []);

export function addGlobalRoots(walker: Walker): void {
  if (walker.scopes.types) addNamed(walker);
  else addUnnamed(walker);
}

/** For a variable's or a function's full name. */
function costOf({ image }: Walker, name: string): number {
  if (RUNTIME.test(name)) return Cost.runtime + 1;
  const path = packageOf(name);
  const { mainModule } = image.program.build;
  if (path === 'main' || `${path}/`.startsWith(`${mainModule}/`)) return Cost.ownGlobal;
  return (
    Cost.mainGoroutine +
    (path.split('/')[0].includes('.') ? Distance.dependency : Distance.standard)
  );
}

function addNamed(walker: Walker): void {
  const { image, paths, scopes } = walker;
  const taken = new Set<string>();
  for (const { name, address, type: offset } of image.program.globals) {
    const section = extentAt(image.globals, address);
    if (!section || address % WORD !== 0 || /\.\.|^go:/.test(name.slice(name.lastIndexOf('/') + 1)))
      continue;
    const type = scopes.types!.at(offset);
    const words = Math.floor(Math.min(type.size, section.address + section.size - address) / WORD);
    const [{ chunk }, first] = [section, section.wordAt(address)];
    if (chunk.next(chunk.pending, first, first + words) === first + words) continue;
    // Two packages may have one name.
    const text = taken.has(scopes.short(name)) ? name : scopes.short(name);
    taken.add(text);
    const cost = costOf(walker, name);
    if (cost >= Cost.runtime) {
      walker.push(paths.root('runtime', text, cost, 'opaque'), address, words);
      continue;
    }
    const root = paths.root('global', text, cost);
    if (words * WORD === type.size) walker.scan(root, walker.slots.of(type), chunk, first);
    walker.push(paths.child(root, LEFTOVER), address, words);
  }
  // The compiler lays out `&T{}` in data that has no name. Most is reached by now from a variable.
  const rest = paths.root('global', 'static data', Cost.runtime + 3);
  for (const { address, size } of image.globals)
    walker.push(rest, address, Math.floor(size / WORD));
}

/** A stripped program's variables are known by their address and by a function that uses them. */
function addUnnamed(walker: Walker): void {
  const { image, paths, scopes } = walker;
  const { functions, executable } = image.program;
  const users = new Map<number, { variable: number; name: string; cost: number }>();
  const functionsUsing = new Map<number, Set<GoFunction>>();
  const isInit = (name: string): boolean => /\.init(\.\w+)*$/.test(name);
  for (let i = 0; i < functions.count; i++) {
    const { name } = functions.nth(i);
    for (const variable of addressesUsedBy(executable, functions.nth(i))) {
      if (variable % WORD !== 0 || !extentAt(image.globals, variable)) continue;
      functionsUsing.set(
        variable,
        (functionsUsing.get(variable) ?? new Set()).add(functions.nth(i)),
      );
      const known = users.get(variable);
      // Packages are linked after those they import, so the first user is the nearest to its owner.
      if (!known || (isInit(known.name) && packageOf(known.name) === packageOf(name))) {
        users.set(variable, { variable, name, cost: costOf(walker, name) });
      }
    }
  }
  // What `var cache = &Cache{}` points at is static data, and goes by that variable's name.
  for (const [variable, user] of users) {
    const target = image.heap.word(variable);
    if (target % WORD === 0 && extentAt(image.globals, target) && !users.has(target))
      users.set(target, user);
  }

  const starts = [...users.keys()].sort((a, b) => a - b);
  const symbols = executable.elf.variables();
  const rootAt = (address: number): Path => {
    const user = users.get(starts[floorIndex(starts.length, (i) => starts[i], address)]);
    if (!user) return paths.root('global', 'static data', Cost.runtime + 3);
    if (user.cost >= Cost.runtime)
      return paths.root('runtime', 'runtime globals', user.cost, 'opaque');

    const linked = user.variable - executable.bias;
    const symbol = extentAt(symbols, linked)?.name;
    const text = symbol
      ? scopes.short(symbol)
      : `global ${hex(linked)} (used by ${scopes.short(user.name)})`;
    const root = paths.root('global', text, user.cost + Cost.untyped);
    root.hints ??= () =>
      [...functionsUsing.get(user.variable)!].flatMap((fn) => scopes.typesUsedBy(fn));
    return root;
  };
  for (const section of image.globals)
    eachPointer(section, (address) => walker.push(rootAt(address), address, 1));
}

function eachPointer(section: Region, visit: (address: number) => void): void {
  const { chunk, firstWord } = section;
  const end = firstWord + Math.floor(section.size / WORD);
  for (let word = firstWord; (word = chunk.next(chunk.pending, word, end)) < end; word++) {
    visit(section.addressOf(word));
  }
}
