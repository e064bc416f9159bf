// The command line. Each command's code is loaded only when it runs.
import { Command, CommanderError, Option } from 'commander';
import * as parse from './arguments';
import { ExitCode, printError, printJson, UsageError } from './messages';
import { DEFAULT_RECIPE, LAYOUTS, PRESETS, TYPES } from './names';
import { VERSION } from './version';

interface Commands {
  info: typeof import('./commands/info');
  formats: typeof import('./commands/formats');
  diff: typeof import('./commands/diff');
  convert: typeof import('./commands/convert');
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
    .description("print each file's format, size and pixel format")
    .argument('<files...>', 'files or globs')
    .option(...JSON_OPTION)
    .action(async (files, options) => finish(await load('info').info(files, options)));

  program
    .command('formats')
    .description('list the file formats that this installation reads and writes')
    .option(...JSON_OPTION)
    .action(async (options) => finish(load('formats').formats(options)));

  program
    .command('diff')
    .description('compare two images; exits 0 if they match, and 1 if not')
    .argument('<a>')
    .argument('<b>')
    .option(
      '--max-error <error>',
      'the largest difference that matches, such as 0.01 or 2/255',
      parse.tolerance,
      0,
    )
    .option('-o, --output <file>', 'write a heat map')
    .option(...JSON_OPTION)
    .option(...MAX_PIXELS)
    .action(async (a, b, options) => finish(await load('diff').diff(a, b, options)));
}

function defineConvert(program: Command, finish: (exitCode: number) => void): void {
  const convert = program
    .command('convert')
    .description('convert files, and pad, resize or flip them on the way')
    .argument('<files...>', 'files or globs')
    .addOption(new Option('-o, --output <file>', 'the file to write').conflicts(['outDir', 'format']))
    .option('--out-dir <dir>', 'the folder to write to')
    .option('--format <ext>', 'the format for --out-dir, such as ktx2')
    .option('--pad <pixels>', 'grow UV islands by this much; -1 fills everything', parse.integer(-1))
    .option('--resize <WxH>', 'resize to exactly this', parse.size)
    .option('--max-size <pixels>', 'shrink until no side is longer', parse.integer(1))
    .option('--flip-y', 'reverse the rows')
    .option('--layout <layout>', 'such as RGB, RGBA or Lum', parse.oneOf('layout', LAYOUTS))
    .option('--type <type>', 'such as UInt8_Norm or Float16', parse.oneOf('type', TYPES))
    .option('--preset <preset>', PRESETS.join(', '), parse.oneOf('preset', PRESETS))
    .option('--srgb', 'filter in linear light, and flag DDS and KTX2 as sRGB')
    .option('--wrap', 'the texture tiles, so filters wrap around its edges')
    .option('--mipmaps', 'write mip levels, in DDS or KTX2')
    .option('--compression <method>', 'such as bc7, uastc or zip', (text) => text.toLowerCase())
    .option('--quality <1-100>', 'for lossy formats', parse.integer(1, 100))
    .option('--effort <0-10>', 'time spent for a smaller or better file', parse.integer(0, 10))
    .option('--lossless', 'for WebP and AVIF')
    .option(...JSON_OPTION);
  withLimits(convert).action(async (files, options) => finish(await load('convert').convert(files, options)));
}

function defineBaking(program: Command, finish: (exitCode: number) => void): void {
  program
    .command('init')
    .description(`write a starting ${DEFAULT_RECIPE} from the file names in a folder`)
    .argument('[dir]', 'the folder with the textures', '.')
    .option('--force', 'replace a recipe that is there')
    .action(async (dir, options) => finish(await load('init').init(dir, options)));

  const bake = program
    .command('bake')
    .description("make a recipe's outputs, skipping those that are up to date")
    .argument('[recipe]', 'a YAML or JSON file', DEFAULT_RECIPE)
    .addOption(
      new Option('--check', 'write nothing, and fail if an output is stale').conflicts(['force', 'queue']),
    )
    .option('--force', 'bake even what is up to date')
    .option('--report <file>', 'write an HTML page with thumbnails, sizes and PSNR')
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
  for (const define of [defineInspection, defineConvert, defineBaking]) {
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
