// The bundler inlines a constant only if its file has no imports, and many inner loops use this constant.
export const NO_ROW = -1;
