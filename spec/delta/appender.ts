// A process for the specs to race and to kill: appender.ts <table> <writer> <appends>. It prints what is acknowledged.
import { t } from 'rowcast';
import { writeDelta } from 'rowcast/delta';

const [table, writer, appends] = process.argv.slice(2);
const Event = t.struct({ id: t.int, day: t.nullable(t.string) });

async function main() {
  for (let version = 0; version < Number(appends); version++) {
    const id = Number(writer) * 1000 + version;
    const rows = ['a', 'b'].map((day) => ({ id, day }));
    await writeDelta(table, Event, rows, { mode: 'append', partitionBy: ['day'], txn: { appId: writer, version } });
    console.log(id);
  }
}

void main();
