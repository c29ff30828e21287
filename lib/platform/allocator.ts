const M_MMAP_THRESHOLD = -3;

/** Larger blocks get a mapping of their own, which goes back to the system when they are freed. */
const OWN_MAPPING_BYTES = 512 * 1024;

/**
 * glibc keeps freed memory, in blocks of up to 32 MiB, and a container's limit counts all of it.
 * This makes it keep less. It returns a function that hands back the rest.
 */
export async function tuneAllocator(): Promise<() => void> {
  try {
    const libc = (await import('koffi')).default.load('libc.so.6');
    libc.func('int mallopt(int, int)')(M_MMAP_THRESHOLD, OWN_MAPPING_BYTES);
    const trim = libc.func('int malloc_trim(size_t)');
    return () => void trim(0);
  } catch {
    // Other systems have no glibc, and their allocators do this by themselves.
    return () => undefined;
  }
}
