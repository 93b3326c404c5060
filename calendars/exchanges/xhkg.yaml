# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xhkg
name: Hong Kong Stock Exchange
exchange: XHKG
valid: {from: 2005-01-01, to: 2035-12-31}
