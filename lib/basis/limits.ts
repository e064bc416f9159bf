// What the reference codec's 32-bit build accepts.
export const MAX_SIDE = 16384;
/** Over all levels. UASTC has no such limit, since it is encoded in strips. */
export const MAX_ETC1S_PIXELS = 12 * 2 ** 20;
