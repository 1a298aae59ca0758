//! A mock of Zendesk's OAuth and Support APIs, on wiremock.
