// In a lean bundle, every `import()` leads here. `binlens.ts` then starts the tool again, from its whole bundle.
import { LEFT_OUT } from '../tools';

throw Object.assign(new Error('this part is left out of the lean bundle'), { code: LEFT_OUT });
