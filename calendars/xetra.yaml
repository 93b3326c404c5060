# yaml-language-server: $schema=../schemas/calendar.schema.json
id: xetra
name: Xetra, and the Frankfurt floor before it
note: >-
  From 1999 to 2025 these are exactly the days on which the DAX has a close. Before that they differ from
  one vendor's record on three days. Later years assume that the holidays stay as they are.
valid: {from: 1986-01-01, to: 2040-12-31}
closed:
  - {name: New Year's Day, day: 1 january}
  - {name: Good Friday, day: easter - 2}
  - {name: Easter Monday, day: easter + 1}
  - {name: Labour Day, day: 1 may}
  - {name: Ascension Day, day: easter + 39, years: [..1999]}
  - {name: Whit Monday, day: easter + 50, years: [..1999, 2007, 2015..2021]}
  - {name: Corpus Christi, day: easter + 60, years: [..1999]}
  - {name: Day of German Unity, day: 17 june, years: [..1990]}
  - {name: Day of German Unity, day: 3 october, years: [1990..2000, 2014..2021]}
  - {name: Reformation Day, day: 31 october, years: [2017]}
  - {name: Day of Repentance and Prayer, day: wednesday from 16 november, years: [..1994]}
  - {name: Christmas Eve, day: 24 december}
  - {name: Christmas Day, day: 25 december}
  - {name: Second day of Christmas, day: 26 december}
  - {name: New Year's Eve, day: 31 december}
early_closes:
  - {name: The year's last session, day: 31 december}
