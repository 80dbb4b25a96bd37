import * as vscode from 'vscode';

const CLANG_FLAGS = '-g -fprofile-instr-generate -fcoverage-mapping';
/** CTest runs many programs in one folder, and `%m` gives each a profile of its own. */
const CMAKE_FLAGS = CLANG_FLAGS.replace('-generate', '-generate=%m.profraw');

/** The Artifacts view's welcome text in package.json repeats these flags, and its links name them by label. */
const RECIPES = [
  { label: 'clang', description: 'when compiling and linking', detail: CLANG_FLAGS },
  { label: 'GCC', description: 'when compiling and linking', detail: '--coverage' },
  {
    label: 'CMake',
    description: 'with clang',
    detail: `-DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_C_FLAGS="${CMAKE_FLAGS}" -DCMAKE_CXX_FLAGS="${CMAKE_FLAGS}"`,
  },
  {
    label: 'CMake with GCC',
    detail: '-DCMAKE_BUILD_TYPE=Debug -DCMAKE_C_FLAGS=--coverage -DCMAKE_CXX_FLAGS=--coverage',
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
