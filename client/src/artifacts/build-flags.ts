import * as vscode from 'vscode';

const CLANG_FLAGS = '-g -fprofile-instr-generate -fcoverage-mapping';

/** The Artifacts view's welcome text, in package.json, shows the same and links here by label. */
const RECIPES = [
  { label: 'clang', description: 'when compiling and linking', detail: CLANG_FLAGS },
  { label: 'GCC', description: 'when compiling and linking', detail: '--coverage' },
  {
    label: 'CMake',
    description: 'with clang',
    detail: `-DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_C_FLAGS="${CLANG_FLAGS}" -DCMAKE_CXX_FLAGS="${CLANG_FLAGS}"`,
  },
  { label: 'Cargo', detail: 'RUSTFLAGS="-C instrument-coverage" cargo test' },
];

export async function copyBuildFlags(tool?: unknown): Promise<void> {
  const recipe =
    RECIPES.find(({ label }) => label === tool) ??
    (await vscode.window.showQuickPick(RECIPES, { placeHolder: 'Copy the coverage flags for' }));
  if (!recipe) return;
  await vscode.env.clipboard.writeText(recipe.detail);
  void vscode.window.showInformationMessage(`Copied: ${recipe.detail}`);
}
