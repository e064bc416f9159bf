// The command line. Each command's code is loaded only when it runs.
import { Command, CommanderError, Option } from 'commander';
import * as parse from './arguments';
import { ExitCode, printError, printJson, UsageError } from './messages';
import { COLOR_SPACES, DEFAULT_RECIPE, LAYOUTS, NORMAL_CONVENTIONS, PRESETS, SHAPES, TARGETS } from './names';
import { TONE_OPERATORS, TYPES } from './names';
import { VERSION } from './version';

interface Commands {
  info: typeof import('./commands/info');
  formats: typeof import('./commands/formats');
  diff: typeof import('./commands/diff');
  convert: typeof import('./commands/convert');
  environment: typeof import('./commands/environment');
  init: typeof import('./commands/init');
  bake: typeof import('./commands/bake');
  worker: typeof import('./commands/worker');
}

// import() would start the ES module loader, which a run with nothing to do would feel.
// eslint-disable-next-line @typescript-eslint/no-require-imports
const load = <Name extends keyof Commands>(name: Name): Commands[Name] => require(`./commands/${name}`);

const JSON_OPTION = ['--json', 'print JSON, for programs'] as const;
const MAX_PIXELS = [
  '--max-pixels <count>',
  'the most pixels in one image (default: 2^28)',
  parse.integer(1),
] as const;
const QUEUE_NAME = [
  '--queue-name <name>',
  'keeps projects on one Redis apart',
  parse.queueName,
  'texelkit',
] as const;

const STRICT = ['--strict', 'a warning fails its file, which is then not written'] as const;
const REPORT = ['--report <file>', 'write an HTML page with thumbnails, sizes and PSNR'] as const;
const OUTSIDE_FILES = ['--allow-outside-files', "let a model's URIs name files outside its folder"] as const;
const EXPOSURE = ['--exposure <stops>', 'each stop doubles the light', parse.number(-64, 64)] as const;

const choice = (flags: string, kind: string, names: readonly string[], purpose: string): Option =>
  new Option(flags, `${purpose}: ${names.join(', ')}`).argParser(parse.oneOf(kind, names));

const targetOption = (): Option =>
  choice('--target <target>', 'target', TARGETS, 'choose the GPU format for');

const withLimits = (command: Command): Command =>
  command
    .option('-j, --jobs <count>', 'the most files at once (default: the cores)', parse.integer(1, 1024))
    .option(
      '--memory <amount>',
      'the budget for those files, such as 2G (default: half of all)',
      parse.byteCount,
    )
    .option(...MAX_PIXELS);

function defineInspection(program: Command, finish: (exitCode: number) => void): void {
  program
    .command('info')
    .description("print each file's format, size, shape and meaning, or a model's textures")
    .argument('<files...>', 'files, folders or globs; - for stdin')
    .option(...OUTSIDE_FILES)
    .option(...JSON_OPTION)
    .action(async (files, options) => finish(await load('info').info(files, options)));

  program
    .command('formats')
    .description('list the file formats that this installation reads and writes')
    .option(...JSON_OPTION)
    .action(async (options) => finish(load('formats').formats(options)));

  program
    .command('diff')
    .description('compare two images or textures; exits 0 if they match, and 1 if not')
    .argument('<a>')
    .argument('<b>')
    .option(
      '--max-error <error>',
      'the largest difference that matches, such as 0.01 or 2/255',
      parse.tolerance,
      0,
    )
    .option('-o, --output <file>', 'write a heat map of the page that differs most')
    .option('--page <index>', 'compare only this page of a file that has several', parse.integer(0))
    .option('--level <index>', 'compare only this mip level of a file that has several', parse.integer(0))
    .option(...JSON_OPTION)
    .option(...MAX_PIXELS)
    .action(async (a, b, options) => finish(await load('diff').diff(a, b, options)));
}

const withDestination = (convert: Command): Command =>
  convert
    .optionsGroup('Where to:')
    .addOption(
      new Option('-o, --output <file>', 'the file to write; - for stdout; {page} writes each page').conflicts(
        'outDir',
      ),
    )
    .option('--out-dir <dir>', 'the folder to write to')
    .addOption(
      new Option('--in-place', 'replace each input').conflicts([
        'output',
        'outDir',
        'format',
        'shape',
        'report',
      ]),
    )
    .option('--format <ext>', "such as webp (default: ktx2 with a target, else the input's)")
    .addOption(targetOption());

const withMeaning = (convert: Command): Command =>
  convert
    .optionsGroup('What the input is:')
    .addOption(choice('--preset <preset>', 'preset', PRESETS, 'its role, guessed with a target'))
    .option('--srgb', 'without a preset: it is colour')
    .option('--wrap', 'the texture tiles, so filters wrap around its edges')
    .addOption(choice('--shape <shape>', 'shape', SHAPES, 'make one texture of all files'))
    .option('--page <index>', 'read only this face, layer, slice or frame', parse.integer(0, 2 ** 31 - 1))
    .option('--level <index>', 'read only this mip level', parse.integer(0, 2 ** 31 - 1))
    .option('--auto-orient', 'apply the EXIF orientation')
    .option('--no-auto-orient', 'ignore it, without a warning')
    .addOption(choice('--input-color-space <space>', 'colour space', COLOR_SPACES, 'whatever the file says'))
    .option('--input-premultiplied', 'its colour is multiplied by alpha, whatever the file says')
    .option('--no-input-premultiplied', 'it is not')
    .option(...OUTSIDE_FILES);

const withChanges = (convert: Command): Command =>
  convert
    .optionsGroup('Changes, in this order:')
    .addOption(
      choice('--normal-convention <name>', 'convention', NORMAL_CONVENTIONS, 'convert normal maps to'),
    )
    .option('--pad <pixels>', 'grow UV islands by this much; -1 fills everything', parse.integer(-1))
    .option('--resize <size>', 'resize to such as 1024x512 or 50%', parse.size)
    .option('--max-size <pixels>', 'shrink until no side is longer', parse.integer(1))
    .option('--flip-y', 'reverse the rows')
    .option(...EXPOSURE)
    .addOption(choice('--tone-map [operator]', 'operator', TONE_OPERATORS, 'turn HDR into 8-bit sRGB'))
    .option('--layout <layout>', 'such as RGB, RGBA or Lum', parse.oneOf('layout', LAYOUTS))
    .option('--type <type>', 'such as UInt8_Norm or Float16', parse.oneOf('type', TYPES));

const withEncoding = (convert: Command): Command =>
  convert
    .optionsGroup('Encoding:')
    .option('--mipmaps', 'write new mip levels, in DDS or KTX2')
    .option('--no-mipmaps', 'write none')
    .option('--compression <method>', 'such as bc7, astc-6x6, uastc or zip')
    .option('--quality <1-100>', 'for lossy formats', parse.integer(1, 100))
    .option('--effort <0-10>', 'time spent for a smaller or better file', parse.integer(0, 10))
    .option('--lossless', 'for WebP and AVIF')
    .option('--rdo <0-100>', 'give up quality so that BC blocks compress better', parse.integer(0, 100))
    .option('--min-psnr <dB>', 'the least quality (default with a target: 30)', parse.number(0, 1000));

function defineConvert(program: Command, finish: (exitCode: number) => void): void {
  const convert = program
    .command('convert')
    .description('convert textures, folders of them, or the textures of a glTF model')
    .argument('<files...>', 'files, folders or globs; - for stdin');
  for (const addOptions of [withDestination, withMeaning, withChanges, withEncoding]) addOptions(convert);
  convert
    .optionsGroup('The run:')
    .option(...STRICT)
    .addOption(new Option('--dry-run', 'list what would be written').conflicts('report'))
    .option(...REPORT)
    .option(...JSON_OPTION);
  withLimits(convert).action(async (files, options) => finish(await load('convert').convert(files, options)));
}

function defineEnvironment(program: Command, finish: (exitCode: number) => void): void {
  const environment = program
    .command('environment')
    .description('make a sky box and image-based lighting from a panorama, a cross, a strip or a cube')
    .argument('<files...>', 'files, folders or globs')
    .requiredOption('--out-dir <dir>', 'the folder to write to')
    .addOption(targetOption().default('web'))
    .addOption(choice('--format <ext>', 'format', ['ktx2', 'dds'], 'of the cubes').default('ktx2'))
    .option(
      '--size <pixels>',
      "the side of the sky box and the specular cube (default: the input's, and 256)",
      parse.integer(1, 16384),
    )
    .option('--rotation <degrees>', 'turn it about the up axis', parse.number(-36000, 36000))
    .option('--mirror', 'mirror it in x, after the rotation')
    .option(...EXPOSURE)
    .addOption(choice('--tone-map <operator>', 'operator', TONE_OPERATORS, 'for the preview'))
    .option('--brdf-lut', "also write the split sum's lookup image")
    .option(...STRICT)
    .option(...REPORT)
    .option(...JSON_OPTION);
  withLimits(environment).action(async (files, options) =>
    finish(await load('environment').environment(files, options)),
  );
}

function defineBaking(program: Command, finish: (exitCode: number) => void): void {
  program
    .command('init')
    .description(`write a starting ${DEFAULT_RECIPE} from the textures in a folder`)
    .argument('[dir]', 'the folder with the textures', '.')
    .addOption(targetOption().default('web'))
    .option('--force', 'replace a recipe that is there')
    .action(async (dir, options) => finish(await load('init').init(dir, options)));

  const bake = program
    .command('bake')
    .description("make a recipe's outputs, skipping those that are up to date")
    .argument('[recipe]', 'a YAML or JSON file', DEFAULT_RECIPE)
    .addOption(
      new Option('--check', 'write nothing, and fail if an output is stale').conflicts([
        'force',
        'queue',
        'prune',
        'watch',
        'dryRun',
      ]),
    )
    .addOption(new Option('--dry-run', 'list what would be baked or pruned').conflicts(['watch', 'report']))
    .option('--watch', 'go on, and bake whenever an input or the recipe changes')
    .option('--prune', 'delete the unchanged outputs that no rule makes any longer')
    .option(...STRICT)
    .option('--force', 'bake even what is up to date')
    .option(...REPORT)
    .option('--cache <file>', 'where to remember what is up to date (default: RECIPE.cache)')
    .option('--shard <i/n>', 'do only part i of n', parse.shard)
    .option('--queue <url>', 'let workers bake, through this Redis')
    .option(...QUEUE_NAME)
    .option('--root <dir>', "the folder that the workers share (default: the recipe's)")
    .option(...JSON_OPTION);
  withLimits(bake).action(async (recipe, options) => finish(await load('bake').bake(recipe, options)));

  const worker = program
    .command('worker')
    .description('bake the jobs that "texelkit bake --queue" sends')
    .requiredOption('--queue <url>', 'such as redis://host:6379')
    .option(...QUEUE_NAME)
    .option('--root <dir>', 'the shared folder; nothing outside it is read or written', '.')
    .option(
      '--lease <seconds>',
      "how long until a dead worker's job goes to another",
      parse.integer(1, 86400),
      15,
    );
  withLimits(worker).action(async (options) => finish(await load('worker').worker(options)));
}

/** Runs a command line, without the program's name, and gives the exit code. */
export async function run(args: string[]): Promise<number> {
  let exitCode: number = ExitCode.success;
  let wantsJson = false;
  const program = new Command('texelkit')
    .description('Inspect, convert, compare and bake textures.')
    .version(VERSION)
    .exitOverride()
    .hook('preAction', (_, command) => void (wantsJson = command.opts().json));
  for (const define of [defineInspection, defineConvert, defineEnvironment, defineBaking]) {
    define(program, (code) => (exitCode = code));
  }
  try {
    await program.parseAsync(args, { from: 'user' });
    return exitCode;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? ExitCode.success : ExitCode.usage;
    if (!(error instanceof UsageError)) throw error;
    for (const line of error.lines) printError(`error: ${line}`);
    if (wantsJson) printJson({ errors: error.lines });
    return ExitCode.usage;
  }
}
