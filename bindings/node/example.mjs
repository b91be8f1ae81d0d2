// node example.mjs AREAS.geojson: who takes the call of the handset that sent this SMS?
import { Boundaries, amlToPidf, decode, pidfChoose } from 'ng112';

const sms = 'A"ML=2;en=112;et=1770488125;lo=47.41000,0.98000,25;lt=5;lc=68;ls=G';
const { aml } = decode(sms);
const location = pidfChoose(amlToPidf(aml));
const boundaries = await Boundaries.load(process.argv[2]);
const { area } = boundaries.find(location);
console.log(`${area.displayName}: ${area.uri}`);
