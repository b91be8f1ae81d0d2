'use strict';

const { Boundaries } = require('./boundaries');
const { Codec } = require('./codec');
const { Ng112Error } = require('./error');
const { native } = require('./library');
const { Router } = require('./router');

const codec = new Codec();

// `import` finds the names by reading these lines.
exports.libraryVersion = String(native.version());
exports.Ng112Error = Ng112Error;
exports.Codec = Codec;
exports.Boundaries = Boundaries;
exports.Router = Router;
exports.decode = codec.decode.bind(codec);
exports.decodeWithDiagnostics = codec.decodeWithDiagnostics.bind(codec);
exports.normalize = codec.normalize.bind(codec);
exports.encode = codec.encode.bind(codec);
exports.amlToPidf = codec.amlToPidf.bind(codec);
exports.signAml = codec.signAml.bind(codec);
exports.verifyAml = codec.verifyAml.bind(codec);
exports.chooseLocation = codec.chooseLocation.bind(codec);
exports.readCall = codec.readCall.bind(codec);
exports.editSip = codec.editSip.bind(codec);
exports.frameSip = codec.frameSip.bind(codec);
