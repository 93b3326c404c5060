# yaml-language-server: $schema=../../schemas/methodology.schema.json
# A fixed number of members, with a buffer that keeps turnover low. An index adds `selection.rank`.
parameters:
  seat_count: {value: 50, about: The number of members.}
  entry_rank: {value: 40, about: A candidate that ranks this well or better always enters.}
  exit_rank: {value: 60, about: "A member that ranks this well or better stays, while seats are left."}

selection:
  take: seat_count
  admit:
    - {name: ranks high enough to enter, where: ranked <= entry_rank}
    - {name: is a member within the buffer, where: is_member and ranked <= exit_rank}
    - {name: fills a seat that is left}
