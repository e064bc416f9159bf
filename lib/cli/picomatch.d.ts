declare module 'picomatch' {
  export function makeRe(
    glob: string,
    options: { dot?: boolean; posix?: boolean; noextglob?: boolean; nonegate?: boolean },
  ): RegExp;
}
