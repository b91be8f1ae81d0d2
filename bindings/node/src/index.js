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
exports.amlSign = codec.amlSign.bind(codec);
exports.amlVerify = codec.amlVerify.bind(codec);
exports.pidfChoose = codec.pidfChoose.bind(codec);
exports.pidfChooseComponent = codec.pidfChooseComponent.bind(codec);
exports.callRead = codec.callRead.bind(codec);
exports.sipApply = codec.sipApply.bind(codec);
exports.sipFrame = codec.sipFrame.bind(codec);
