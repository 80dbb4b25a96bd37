// Runs objcopy or strip with a fault: the COFF rewriter also removes `.rdata`. Usage: node -r tsx/cjs THIS TOOL ARGS...
import { main } from '../../server/src/cli/objcopy/main';
import { coffRewriter } from '../../server/src/engine/rewrite/coff/rewriter';

const { rewrite } = coffRewriter;
coffRewriter.rewrite = (source, edit, context) =>
  rewrite(source, { ...edit, removeSections: [{ text: '.rdata', syntax: 'literal' }] }, context);

const [tool, ...args] = process.argv.slice(2);
void main({ tool, program: `binlens ${tool}`, args });
