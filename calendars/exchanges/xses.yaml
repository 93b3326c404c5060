# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xses
name: Singapore Exchange
exchange: XSES
valid: {from: 2005-01-01, to: 2026-12-31}
