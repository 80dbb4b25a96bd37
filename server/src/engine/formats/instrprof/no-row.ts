// The bundler writes a constant in place only if its file has no imports, and this one is in many inner loops.
export const NO_ROW = -1;
