// For tsc: the source has the exports that types/ declares, and no others.
import * as source from './src';
import * as declared from './types';

// Nobody outside may call the constructor of Boundaries, so its parameters are not declared.
type Public<Api extends { Boundaries: unknown }> = Omit<Api, 'Boundaries'> & {
  Boundaries: { [Member in keyof Api['Boundaries']]: Api['Boundaries'][Member] };
};

export const implemented: Public<typeof declared> = source;
export const undeclared: Record<Exclude<keyof typeof source, keyof typeof declared>, never> = {};
export const builtInFetch: declared.Fetch = fetch;
