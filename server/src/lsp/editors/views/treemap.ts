import type { EditorRequests, TreeNode } from '../../../protocol/editors';
import type { SizeTree } from './model';
import { grouped } from './wording';

const MAX_DEPTH = 3;
const MAX_LISTED_CHILDREN = 500;
/** A node with a smaller share of the visible area would cover only a few pixels. */
const MIN_AREA_SHARE = 1 / 3000;

/** Returns as much of the tree under `path` as can be seen at once, with one node for the sum of the rest. */
export function treeAt(root: SizeTree, path: readonly string[]): EditorRequests['tree'][1] {
  let top = root;
  const found: string[] = [];
  for (const name of path) {
    const child = top.children?.get(name);
    if (!child?.children) break;
    top = child;
    found.push(name);
  }
  return { path: found, node: prune(top, 0, top.size * MIN_AREA_SHARE), total: root.size };
}

function prune({ name, size, category, children }: SizeTree, depth: number, minSize: number): TreeNode {
  const node = { name, size, category, opens: children !== undefined };
  if (!children || depth === MAX_DEPTH) return node;
  const all = [...children.values()].sort((a, b) => b.size - a.size);
  const shown = depth === 0 ? all.slice(0, MAX_LISTED_CHILDREN) : all.filter((child) => child.size >= minSize);
  if (shown.length === 0) return node;
  const nodes = shown.map((child) => prune(child, depth + 1, minSize));
  const rest = size - shown.reduce((sum, child) => sum + child.size, 0);
  if (rest > 0)
    nodes.push({ name: `[${grouped(all.length - shown.length)} more]`, size: rest, category, opens: false });
  return { ...node, children: nodes };
}
