// Before 22.21, Node ignores HTTPS_PROXY. This sends its connections for Zendesk to the mock.
const { Socket } = require("node:net");

const mock = new URL(process.env.ZENDESK_MOCK_URL);
const { connect } = Socket.prototype;

Socket.prototype.connect = function (options, ...rest) {
  if (/\.zendesk\.com$/i.test(options?.host ?? "")) {
    options = { ...options, host: mock.hostname.replace(/^\[|\]$/g, ""), port: Number(mock.port) };
  }
  return connect.call(this, options, ...rest);
};
