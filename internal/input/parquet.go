package input

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/uflkit/uflkit/pkg/api"
)

const parquetMagic = "PAR1"

// isParquet recognises the mark at the start, and the binary byte that no header such as "PAR1,PAR2" has after it.
func isParquet(data []byte) bool {
	return len(data) > 4 && string(data[:4]) == parquetMagic && (data[4] == 0x15 || bytes.HasSuffix(data, []byte("\x00"+parquetMagic)))
}

// readParquet reads plain columns as cells, and one column of lists of numbers as a point for each row.
func (p *Problem) readParquet(file string, data []byte, role role) (*table, error) {
	var t *table
	err := guarded(func() error {
		f, err := openParquet(data)
		if err == nil {
			t, err = p.parquetTable(file, f, role)
		}
		return err
	})
	if _, own := errors.AsType[*Error](err); err != nil && !own {
		return nil, errorIn(file, "cannot be read as Parquet: %v", err)
	}
	return t, err
}

// guarded turns a panic, which is how the library meets some kinds of damage, into an error.
func guarded(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("it is damaged (%s)", quote(fmt.Sprint(cause)))
		}
	}()
	return work()
}

// openParquet checks every size that the library would allocate on the file's word.
func openParquet(data []byte) (*parquet.File, error) {
	const trailer = 8
	if len(data) < trailer+len(parquetMagic) || !bytes.HasSuffix(data, []byte(parquetMagic)) || int(binary.LittleEndian.Uint32(data[len(data)-trailer:])) > len(data)-trailer {
		return nil, errors.New("it is cut short")
	}
	f, err := parquet.OpenFile(bytes.NewReader(data), int64(len(data)), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, err
	}
	budget, rows := unpackLimit(len(data)), int64(0)
	for _, group := range f.Metadata().RowGroups {
		if rows += group.NumRows; group.NumRows < 0 || group.NumRows > maxRows || rows > maxRows {
			return nil, fmt.Errorf("it has more than the limit of %d rows", maxRows)
		}
		for _, chunk := range group.Columns {
			values, err := checkPages(data, &chunk.MetaData, &budget)
			if err != nil {
				return nil, err
			}
			if values < group.NumRows || values != chunk.MetaData.NumValues {
				return nil, fmt.Errorf("it promises %s, but a column holds %s", count(int(group.NumRows), "row"), count(int(values), "value"))
			}
		}
	}
	if rows != f.NumRows() {
		return nil, fmt.Errorf("it promises %s, but holds %d", count(int(f.NumRows()), "row"), rows)
	}
	return f, nil
}

// checkPages counts the values of a column's pages, and takes their unpacked size from the budget.
func checkPages(data []byte, chunk *format.ColumnMetaData, budget *int64) (values int64, err error) {
	start := chunk.DataPageOffset
	if chunk.DictionaryPageOffset != 0 {
		start = chunk.DictionaryPageOffset
	}
	if start < 0 || chunk.TotalCompressedSize < 0 || start > int64(len(data)) || chunk.TotalCompressedSize > int64(len(data))-start {
		return 0, errors.New("a column lies beyond the end of the file")
	}
	for rest := data[start:][:chunk.TotalCompressedSize]; len(rest) > 0; {
		var h format.PageHeader
		r := new(thrift.CompactProtocol).NewReaderFromBytes(rest)
		if err := thrift.NewDecoder(r).Decode(&h); err != nil {
			return 0, err
		}
		rest = rest[r.BytesRead():]
		v1, v2, words := h.DataPageHeader.V.NumValues, h.DataPageHeaderV2.V.NumValues, h.DictionaryPageHeader.V.NumValues
		if min(h.CompressedPageSize, h.UncompressedPageSize, v1, v2, words) < 0 || int(h.CompressedPageSize) > len(rest) {
			return 0, errors.New("a page is longer than its column")
		}
		n := int64(v1) + int64(v2)
		if *budget -= max(int64(h.UncompressedPageSize), 4*(n+int64(words))); *budget < 0 {
			return 0, fmt.Errorf("it unpacks to more than the limit of %s for its size", FormatBytes(unpackLimit(len(data))))
		}
		rest, values = rest[h.CompressedPageSize:], values+n
	}
	return values, nil
}

// leaves returns the columns that hold values.
func leaves(c *parquet.Column) (all []*parquet.Column) {
	if c.Leaf() {
		return []*parquet.Column{c}
	}
	for _, child := range c.Columns() {
		all = append(all, leaves(child)...)
	}
	return all
}

func (p *Problem) parquetTable(file string, f *parquet.File, role role) (*table, error) {
	columns, rows := leaves(f.Root()), int(f.NumRows())
	header := make([]string, len(columns))
	var lists []int
	for c, column := range columns {
		if column.Depth() > maxNesting || column.Depth() == 0 {
			return nil, errorIn(file, "has no columns, or some that are nested more deeply than the limit of %d", maxNesting)
		}
		if header[c] = strings.Join(column.Path(), "."); column.MaxRepetitionLevel() > 0 {
			header[c] = column.Path()[0]
		}
		if header[c] = trim(header[c]); column.MaxRepetitionLevel() == 1 && holdsNumbers(column) {
			lists = append(lists, c)
		}
	}
	texts := make([]columnText, len(columns))
	limit := unpackLimit(int(f.Size()))
	if err := firstFailure(len(columns), 1, func(c, _ int) error {
		return guarded(func() error { return texts[c].read(columns[c], rows, limit) })
	}); err != nil {
		return nil, err
	}
	var out tableWriter
	for r := range rows {
		for c := range texts {
			out.add(texts[c].at(r), texts[c].isText)
		}
		if err := out.checkSize(limit); err != nil {
			return nil, err
		}
		out.endRow(r+1, true)
	}
	t := out.table(file, header)
	t.role = role
	p.notef("%s: Parquet with %s", file, count(rows, "row"))
	chosen, err := p.vectorColumn(t, lists)
	if err == nil && chosen != noColumn && rows > 0 {
		t.vectorColumn = chosen
		t.vectors, err = readVectors(t, chosen, f, columns[chosen])
	}
	return t, err
}

// vectorColumn returns the list column that holds the points, if one does.
func (p *Problem) vectorColumn(t *table, lists []int) (int, error) {
	_, _, flag, names := p.columnFlags(t, sideQuery{})
	if len(names) > 0 && t.role != costsRole {
		if found := t.matching(names[0]); len(names) == 1 && len(found) == 1 && slices.Contains(lists, found[0]) {
			return found[0], nil
		}
		return noColumn, nil
	}
	ch := p.newChooser(t)
	switch lists = slices.DeleteFunc(lists, func(c int) bool { return ch.taken[c] }); len(lists) {
	case 0:
		return noColumn, nil
	case 1:
		if found, _ := ch.usualCoords(flag); found.columns != nil {
			p.warn(t.errorAt(-1, lists[0], "taken as the points; --%s %s,%s takes those columns", flag, t.flagName(found.columns[0]), t.flagName(found.columns[1])))
		}
		return lists[0], nil
	}
	return noColumn, errorIn(t.file, "columns %s each hold lists of numbers: choose with --%s", t.labels(lists), flag)
}

// eachValue visits a column's values, nulls included, batch by batch.
func eachValue(column *parquet.Column, visit func([]parquet.Value) error) error {
	pages := column.Pages()
	defer pages.Close() //nolint:errcheck // they were only read
	batch := make([]parquet.Value, 1024)
	for {
		page, err := pages.ReadPage()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		for values, n := page.Values(), 1; n > 0 && err == nil; {
			if n, err = values.ReadValues(batch); err == nil || errors.Is(err, io.EOF) {
				if fault := visit(batch[:n]); fault != nil {
					return fault
				}
			}
		}
		if parquet.Release(page); err != nil && !errors.Is(err, io.EOF) {
			return err
		}
	}
}

// readVectors reads lists of one length. Floats of 32 or 16 bits are kept as float32.
func readVectors(t *table, c int, f *parquet.File, column *parquet.Column) (*api.Points, error) {
	var total int64
	for _, group := range f.RowGroups() {
		total += group.ColumnChunks()[column.Index()].NumValues()
	}
	points := &api.Points{}
	narrow := column.Type().Kind() == parquet.Float || isFloat16(column)
	if narrow {
		points.Float32 = make([]float32, 0, total)
	} else {
		points.Float64 = make([]float64, 0, total)
	}
	r, length := -1, 0
	endRow := func() error {
		if r == 0 {
			points.Dim = length
		}
		if r >= len(t.rows) {
			return errors.New("a column has too many rows")
		} else if r > 0 && length != points.Dim {
			return t.errorAt(r, c, "the list has %s, and the first has %d; if these are not points, pass --ignore %s", count(length, "number"), points.Dim, t.flagName(c))
		}
		r, length = r+1, 0
		return nil
	}
	number := numberOf(column)
	err := eachValue(column, func(values []parquet.Value) error {
		for k := range values {
			v := &values[k]
			if v.RepetitionLevel() == 0 {
				if err := endRow(); err != nil {
					return err
				}
			}
			switch length++; {
			case v.IsNull():
				return t.errorAt(r, c, "the list is empty or has a gap; if these are not points, pass --ignore %s", t.flagName(c))
			case narrow:
				points.Float32 = append(points.Float32, float32(number(v)))
			default:
				points.Float64 = append(points.Float64, number(v))
			}
		}
		return nil
	})
	if err == nil {
		err = endRow()
	}
	if err == nil && points.Len() != len(t.rows) {
		err = errors.New("a column has too few rows")
	}
	return points, err
}
