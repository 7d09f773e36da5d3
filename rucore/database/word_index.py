"""A full-text index on a table's column `words`: FTS5 on SQLite, GIN on PostgreSQL.

The words arrive cut and folded, with spaces between, so both databases find exactly the same rows.
"""

from collections.abc import Sequence
from typing import NamedTuple

from rucore.database import sql


class WordIndex(NamedTuple):
    table: str

    def create(self) -> None:
        if sql.is_postgres():
            sql.execute(
                f"ALTER TABLE {self.table} ADD lexemes tsvector "
                "GENERATED ALWAYS AS (array_to_tsvector(string_to_array(btrim(words), ' '))) STORED"
            )
            sql.execute(f"CREATE INDEX {self.table}_lexemes ON {self.table} USING gin (lexemes)")
        else:
            sql.execute(
                f"CREATE VIRTUAL TABLE {self.table}_index USING fts5(words, content={self.table}, content_rowid=id, "
                """tokenize="ascii tokenchars '_'", detail=none, columnsize=0)"""
            )

    def drop(self) -> None:
        sql.execute(f"ALTER TABLE {self.table} DROP lexemes" if sql.is_postgres() else f"DROP TABLE {self.table}_index")

    def insert(self, columns: str, rows: Sequence[Sequence[object]]) -> None:
        if sql.is_postgres() or not rows:
            sql.insert(self.table, columns, rows)
            return
        # Not a trigger, with which FTS5 would write out its buffer after every row.
        [(last,)] = sql.rows(f"SELECT COALESCE(MAX(id), 0) FROM {self.table}")
        sql.insert(self.table, columns, rows)
        sql.execute(
            f"INSERT INTO {self.table}_index (rowid, words) SELECT id, words FROM {self.table} WHERE id > {last}"
        )

    def delete(self, ids: Sequence[int]) -> None:
        for chunk in sql.chunks(ids):
            chosen = f"FROM {self.table} WHERE id IN ({sql.marks(chunk)})"
            if not sql.is_postgres():
                index = f"{self.table}_index"
                sql.execute(f"INSERT INTO {index} ({index}, rowid, words) SELECT 'delete', id, words {chosen}", chunk)
            sql.execute(f"DELETE {chosen}", chunk)

    def empty(self) -> None:
        if not sql.is_postgres():
            sql.execute(f"INSERT INTO {self.table}_index ({self.table}_index) VALUES ('delete-all')")
        sql.execute(f"DELETE FROM {self.table}")

    def having(self, beginnings: Sequence[str]) -> tuple[str, list[str]]:
        """`FROM … WHERE …` and parameters for the rows `t` in which each of these begins a word."""
        if sql.is_postgres():
            # Fenced, or the planner, which cannot tell how rare a word is, might read the table in order.
            found = f"(SELECT * FROM {self.table} WHERE lexemes @@ %s::tsquery OFFSET 0) t WHERE TRUE"
            return found, [" & ".join(f"'{word}':*" for word in beginnings)]
        found = f"{self.table}_index i CROSS JOIN {self.table} t WHERE i.{self.table}_index MATCH %s AND t.id = i.rowid"
        return found, [" ".join(f'"{word}"*' for word in beginnings)]
