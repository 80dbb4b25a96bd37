import { AnnotationOpcode, readAnnotations } from '../../../engine/formats/codeview/annotations';
import type { ModuleInfo } from '../../../engine/formats/codeview/module-info';
import { frameRegister, registersOf } from '../../../engine/formats/codeview/registers';
import { Cpu, languageOf } from '../../../engine/formats/codeview/symbol-constants';
import { Sym } from '../../../engine/formats/codeview/symbol-kinds';
import { namesFunctionId, type SymbolOf, type SymbolRecord } from '../../../engine/formats/codeview/symbol-records';
import { FIRST_TYPE_INDEX } from '../../../engine/formats/codeview/type-constants';
import { address, visibleGaps, choose, type FlagWords, hexDigits, typeIndex, wordsOf } from '../format';
import { sectionFlagWords } from './section-flags';
import * as words from './symbol-words';

export type NameLookup = (index: number) => string;
type LiveRange = Pick<SymbolOf<'DefRangeSym'>, 'range' | 'gaps'>;

const MAX_NAME_LENGTH = 32;
/** Marks an ID that another module holds. */
const CROSS_MODULE_ID = 0x80000000;

/** Formats symbol records, in their stored order, as lines for `DumpReport`. The first line continues the heading. */
export class SymbolText {
  /** Registers are named for the processor of the last compiler record. */
  private cpu = Cpu.X64;

  constructor(
    private readonly types: NameLookup,
    private readonly ids: NameLookup,
    private readonly module?: () => ModuleInfo,
  ) {}

  lines(record: SymbolRecord): string[] {
    const name = 'name' in record ? ` \`${record.name}\`` : '';
    const at = 'segment' in record ? `addr = ${address(record.segment, record.offset)}` : '';
    switch (record.form) {
      case 'ObjNameSym':
        return [` sig=${record.signature},${name}`];
      case 'Compile2Sym':
      case 'Compile3Sym':
        return this.compiler(record);
      case 'EnvBlockSym':
        return ['', ...record.entries.map((entry) => `- ${entry}`)];
      case 'BuildInfoSym':
        return [` BuildId = \`${typeIndex(record.buildId)}\``];
      case 'UsingNamespaceSym':
        return [name];
      case 'ProcSym': {
        const type = namesFunctionId(record.kind) ? this.id(record.functionType) : this.type(record.functionType);
        return [
          name,
          `parent = ${record.parent}, end = ${record.end}, ${at}, code size = ${record.codeSize}`,
          `type = \`${type}\`, debug start = ${record.dbgStart}, debug end = ${record.dbgEnd}, ${flagText(words.PROC_FLAGS, record.flags)}`,
        ];
      }
      case 'Thunk32Sym':
        return [
          name,
          `parent = ${record.parent}, end = ${record.end}, next = ${record.next}`,
          `kind = ${choose(words.THUNK_KINDS, record.ordinal)}, size = ${record.codeSize}, ${at}`,
        ];
      case 'TrampolineSym': {
        // LLVM prints the source's offset for the target too.
        const places = `source = ${address(record.thunkSection, record.thunkOff)}, target = ${address(record.targetSection, record.thunkOff)}`;
        return ['', `type = ${choose(words.TRAMPOLINE_KINDS, record.type)}, size = ${record.size}, ${places}`];
      }
      case 'BlockSym':
        return [name, `parent = ${record.parent}, end = ${record.end}`, `code size = ${record.codeSize}, ${at}`];
      case 'LabelSym':
        return [`${name} (${at})`, flagText(words.PROC_FLAGS, record.flags)];
      case 'InlineSiteSym':
        return [
          '',
          `inlinee = ${this.id(record.inlinee)}, parent = ${record.parent}, end = ${record.end}`,
          ...this.annotations(record.annotationData),
        ];
      case 'FrameProcSym':
        return this.frame(record);
      case 'FrameCookieSym':
        return [
          '',
          `code offset = ${record.codeOffset}, Register = ${this.register(record.register)}, kind = ${choose(words.COOKIE_KINDS, record.cookieKind)}, flags = ${record.flags}`,
        ];
      case 'CallSiteInfoSym':
        return ['', `type = ${this.type(record.type)}, ${at}`];
      case 'HeapAllocationSiteSym':
        return ['', `type = ${this.type(record.type)}, ${at} call size = ${record.callInstructionSize}`];
      case 'CallerSym': {
        const label = record.kind === Sym.S_CALLERS ? 'caller' : record.kind === Sym.S_CALLEES ? 'callee' : 'inlinee';
        return ['', ...record.functions.map((id) => `${label}: ${this.id(id)}`)];
      }
      case 'AnnotationSym':
        return ['', at, ...stringList('strings', record.strings)];
      case 'JumpTableSym':
        return [
          '',
          `base = ${address(record.baseSegment, record.baseOffset)}, switchtype = ${choose(words.JUMP_TABLE_ENTRIES, record.switchType)}, ` +
            `branch = ${address(record.branchSegment, record.branchOffset)}, table = ${address(record.tableSegment, record.tableOffset)}, entriescount = ${record.entriesCount}`,
        ];
      case 'HotPatchFuncSym':
        return ['', `function = ${this.type(record.function)}, name = ${record.name}`];
      case 'LocalSym':
        return [name, `type=${this.type(record.type)}, ${flagText(words.LOCAL_FLAGS, record.flags)}`];
      case 'RegisterSym':
        return [name, `register = ${this.register(record.register)}, type = ${this.type(record.type)}`];
      case 'BPRelativeSym':
        return [name, `type = ${this.type(record.type)}, offset = ${record.offset}`];
      case 'RegRelativeSym':
        return [
          name,
          `type = ${this.type(record.type)}, register = ${this.register(record.register)}, offset = ${record.offset}`,
        ];
      case 'FileStaticSym': {
        const file = this.module
          ? `file name = ${record.modFilenameOffset} (${this.module().strings().at(record.modFilenameOffset)})`
          : `file name offset = ${record.modFilenameOffset}`;
        return [name, `type = ${this.type(record.type)}, ${file}, ${flagText(words.LOCAL_FLAGS, record.flags)}`];
      }
      case 'DefRangeSym':
        return ['', `program = ${record.program}, ${rangeText(record)}`, gapsText(record)];
      case 'DefRangeSubfieldSym':
        return [
          '',
          `program = ${record.program}, offset in parent = ${record.offsetInParent}, ${rangeText(record)}`,
          gapsText(record),
        ];
      case 'DefRangeRegisterSym': {
        const { segment, offset, length } = record.range;
        return [
          '',
          `register = ${this.register(record.register)}, may have no name = ${record.mayHaveNoName !== 0}, range start = ${address(segment, offset)}, length = ${length}`,
          gapsText(record),
        ];
      }
      case 'DefRangeSubfieldRegisterSym':
        // LLVM inverts "may have no name" for this record.
        return [
          '',
          `register = ${this.register(record.register)}, may have no name = ${record.mayHaveNoName === 0}, offset in parent = ${record.offsetInParent}`,
          `${rangeText(record)}, ${gapsText(record)}`,
        ];
      case 'DefRangeFramePointerRelSym':
        return ['', `offset = ${record.offset}, ${rangeText(record)}`, gapsText(record)];
      case 'DefRangeFramePointerRelFullScopeSym':
        return [` offset = ${record.offset}`];
      case 'DefRangeRegisterRelSym':
        return [
          '',
          `register = ${this.register(record.register)}, offset = ${record.basePointerOffset}, offset in parent = ${record.flags >> 4}, has spilled udt = ${(record.flags & 1) !== 0}`,
          `${rangeText(record)}, ${gapsText(record)}`,
        ];
      case 'DataSym':
      case 'ThreadLocalDataSym':
        return [name, `type = ${this.type(record.type)}, ${at}`];
      case 'ConstantSym':
        return [name, `type = ${this.type(record.type)}, value = ${record.value}`];
      case 'UDTSym':
        return [name, `original type = ${typeIndex(record.type)}`];
      case 'PublicSym32':
        return [name, `${flagText(words.PUBLIC_FLAGS, record.flags)}, ${at}`];
      case 'ProcRefSym':
        return [name, `module = ${record.module}, sum name = ${record.sumName}, offset = ${record.symOffset}`];
      case 'SectionSym':
        return [
          name,
          `length = ${record.length}, alignment = ${record.alignment}, rva = ${record.rva}, section # = ${record.sectionNumber}`,
          ...characteristics(record.characteristics),
        ];
      case 'CoffGroupSym':
        return [name, `length = ${record.size}, ${at}`, ...characteristics(record.characteristics)];
      case 'ExportSym':
        return [name, `ordinal = ${record.ordinal}, ${flagText(words.EXPORT_FLAGS, record.flags)}`];
      // LLVM prints only the heading of these records.
      case 'InlineSite2Sym':
      case 'SeparatedCodeSym':
      case 'ScopeEndSym':
      case 'Unknown':
        return [''];
    }
  }

  private compiler(record: SymbolOf<'Compile2Sym' | 'Compile3Sym'>): string[] {
    this.cpu = record.machine;
    const isNew = record.form === 'Compile3Sym';
    const frontend = [record.frontendMajor, record.frontendMinor, record.frontendBuild];
    const backend = [record.backendMajor, record.backendMinor, record.backendBuild];
    if (isNew) {
      frontend.push(record.frontendQFE);
      backend.push(record.backendQFE);
    }
    return [
      '',
      `machine = ${words.cpuText(record.machine)}, ${isNew ? 'Ver' : 'ver'} = ${record.version}, language = ${words.languageText(languageOf(record.flags))}`,
      `frontend = ${frontend.join('.')}, backend = ${backend.join('.')}`,
      flagText(isNew ? words.COMPILE3_FLAGS : words.COMPILE2_FLAGS, record.flags & ~0xff),
      ...(isNew ? [] : stringList('extra strings', record.extraStrings)),
    ];
  }

  private frame(record: SymbolOf<'FrameProcSym'>): string[] {
    const register = (shift: number): string => this.register(frameRegister(this.cpu, (record.flags >> shift) & 0x3));
    const handler = address(record.sectionIdOfExceptionHandler, record.offsetOfExceptionHandler);
    return [
      '',
      `size = ${record.totalFrameBytes}, padding size = ${record.paddingFrameBytes}, offset to padding = ${record.offsetToPadding}`,
      `bytes of callee saved registers = ${record.bytesOfCalleeSavedRegisters}, exception handler addr = ${handler}`,
      `local fp reg = ${register(14)}, param fp reg = ${register(16)}`,
      flagText(words.FRAME_FLAGS, record.flags),
    ];
  }

  private annotations(data: readonly number[]): string[] {
    let [code, line, start] = [0, 0, 0];
    const moveCode = (label: string, by: number): string =>
      ` ${label} 0x${hexDigits((code = (code + by) >>> 0))} (+0x${hexDigits(by)})`;
    const moveLine = (by: number): string => ` line ${(line += by)} (${by > 0 ? '+' : '-'}${Math.abs(by)})`;
    const describe = (operation: number, value: number, second: number): string => {
      switch (operation) {
        case AnnotationOpcode.End:
          return '';
        case AnnotationOpcode.CodeOffset:
        case AnnotationOpcode.ChangeCodeOffsetBase:
        case AnnotationOpcode.ChangeCodeOffset:
          return moveCode('code', value);
        case AnnotationOpcode.ChangeCodeLength:
          return moveCode('code end', value);
        case AnnotationOpcode.ChangeFile:
          return ` setfile ${this.fileName(value)} 0x${hexDigits(value)}`;
        case AnnotationOpcode.ChangeLineOffset:
          return moveLine(value);
        case AnnotationOpcode.ChangeCodeOffsetAndLineOffset:
          return moveCode('code', value) + moveLine(second);
        case AnnotationOpcode.ChangeCodeLengthAndCodeOffset:
          return `${moveCode('code', value)} code end 0x${hexDigits(code + second)} (+0x${hexDigits(second)})`;
        default:
          return ` ${words.constantText(AnnotationOpcode, operation)} ${value}`;
      }
    };
    return readAnnotations(data).map(({ operation, value, second, end }) => {
      const digits = data
        .slice(start, (start = end))
        .map((byte) => hexDigits(byte, 2))
        .join('');
      const text = describe(operation, value, second);
      return `  ${digits.padEnd(9)}${text}`;
    });
  }

  private fileName(file: number): string {
    const module = this.module?.();
    return module?.checksums().has(file) ? module.fileName(file) : '';
  }

  private register(number: number): string {
    return words.constantText(registersOf(this.cpu), number);
  }

  private type(index: number): string {
    return namedIndex(this.types, index);
  }

  private id(index: number): string {
    return namedIndex(this.ids, index);
  }
}

function namedIndex(nameOf: NameLookup, index: number): string {
  if (index < FIRST_TYPE_INDEX || index >= CROSS_MODULE_ID) return typeIndex(index);
  const name = nameOf(index);
  return `${typeIndex(index)} (${name.length > MAX_NAME_LENGTH ? `${name.slice(0, MAX_NAME_LENGTH)}...` : name})`;
}

function flagText(flagWords: FlagWords, value: number): string {
  return `flags = ${value === 0 ? 'none' : wordsOf(flagWords, value).join(' | ')}`;
}

function rangeText({ range }: LiveRange): string {
  return `range = [${address(range.segment, range.offset)},+${range.length})`;
}

function gapsText({ gaps }: LiveRange): string {
  return `gaps = [${visibleGaps(gaps)
    .map(({ offset, length }) => `(${offset},${length})`)
    .join(', ')}]`;
}

function characteristics(flags: number): string[] {
  return ['characteristics =', ...sectionFlagWords(flags, 'descriptions').map((word) => `  ${word}`)];
}

function stringList(label: string, strings: readonly string[]): string[] {
  const lines = [`${label} = [`, ...strings.map((text) => ' '.repeat(11) + text)];
  return lines.with(-1, `${lines.at(-1)}]`);
}
