using PureHDF;
using PureHDF.Selections;
using RDHpc.Diagnostics;
using RDHpc.Parallel;

namespace RDHpc.Storage.Hdf5;

/// <summary>The root writes through PureHDF, and the other ranks hand it their values piece by piece.</summary>
internal sealed class ManagedWriter(Communicator ranks) : Hdf5Writer(ranks)
{
    public override string Kind => "managed";

    /// <summary>Writes a tiny file to memory, so that PureHDF's generic code gets compiled.</summary>
    public static void WarmUp()
    {
        Box point = Box.Around(default);
        double[] values = [0];
        var array = GlobalArray.Over("group/array", 1, point.Size, point, values);
        Dictionary<string, object> attributes = new()
        {
            ["real"] = 0.0,
            ["whole"] = 0L,
            ["text"] = "text",
        };
        List<ArrayPiece> pieces = [new(array, point, values)];
        WriteFile(new MemoryStream(), new Contents(attributes, [array]), pieces.GetEnumerator());
        Checksum.Of(attributes);
    }

    protected override void WritePartial(string path, Contents contents)
    {
        RunException? failure = null;
        if (Ranks.IsRoot)
        {
            using IEnumerator<ArrayPiece> pieces = Gather(contents.Arrays).GetEnumerator();
            try
            {
                Disk.Guard(path, () => WriteFile(new RowStream(Disk.PartialName(path)), contents, pieces));
            }
            catch (RunException error)
            {
                failure = error;
            }

            // After a failure the others are still sending.
            while (pieces.MoveNext()) { }
        }
        else
        {
            Send(contents.Arrays);
        }

        Ranks.OnRoot(() =>
        {
            if (failure is not null)
            {
                throw failure;
            }
        });
    }

    private static void WriteFile(Stream target, Contents contents, IEnumerator<ArrayPiece> pieces)
    {
        using Stream stream = target;
        var file = new H5File { Attributes = new(contents.Attributes) };
        Dictionary<string, object> datasets = [];
        foreach (GlobalArray array in contents.Arrays)
        {
            string[] names = array.Path.Split('/');
            H5Group group = file;
            foreach (string name in names[..^1])
            {
                if (!group.ContainsKey(name))
                {
                    group[name] = new H5Group();
                }

                group = (H5Group)group[name];
            }

            object dataset = array switch
            {
                { Texts: { } texts } => texts.ToArray(),
                { IsInteger: true } => new H5Dataset<long[]>(array.InFileOrder(array.Points)),
                _ => new H5Dataset<double[]>(array.InFileOrder(array.Points)),
            };
            group[names[^1]] = dataset;
            datasets[array.Path] = dataset;
        }

        using H5NativeWriter writer = file.BeginWrite(stream, new H5WriteOptions(PreferCompactDatasetLayout: false));
        while (pieces.MoveNext())
        {
            (GlobalArray array, Box piece, double[] values) = pieces.Current;
            var source = new HyperslabSelection(0, (ulong)piece.Count);
            var place = new HyperslabSelection(
                array.Dimensions,
                array.InFileOrder(piece.Start),
                array.InFileOrder(piece.Size)
            );
            if (datasets[array.Path] is H5Dataset<long[]> whole)
            {
                writer.Write(whole, Array.ConvertAll(values, value => (long)value), source, place);
            }
            else
            {
                writer.Write((H5Dataset<double[]>)datasets[array.Path], values, source, place);
            }
        }
    }

    private IEnumerable<ArrayPiece> Gather(IEnumerable<GlobalArray> arrays)
    {
        double[] buffer = [];
        foreach (GlobalArray array in arrays)
        {
            for (int rank = 0; rank < Ranks.Size; rank++)
            {
                Box owned = array.Owned;
                if (rank > 0)
                {
                    Ranks.Receive(new Span<Box>(ref owned), rank);
                }

                foreach (Box piece in owned.Pieces(GlobalArray.LargestPiece))
                {
                    if (buffer.Length < piece.Count)
                    {
                        buffer = new double[piece.Count];
                    }

                    if (rank > 0)
                    {
                        Ranks.Receive(buffer.AsSpan(0, (int)piece.Count), rank);
                    }
                    else
                    {
                        array.Read(piece, buffer);
                    }

                    yield return new ArrayPiece(array, piece, buffer);
                }
            }
        }
    }

    private void Send(IEnumerable<GlobalArray> arrays)
    {
        foreach (GlobalArray array in arrays)
        {
            double[] buffer = array.CreateBuffer();
            Ranks.Send([array.Owned], 0);
            foreach (Box piece in array.Pieces)
            {
                array.Read(piece, buffer);
                Ranks.Send<double>(buffer.AsSpan(0, (int)piece.Count), 0);
            }
        }
    }

    /// <summary>
    /// PureHDF seeks before each row, which would flush the buffer even where one row follows another.
    /// </summary>
    private sealed class RowStream(string path)
        : FileStream(path, FileMode.Create, FileAccess.ReadWrite, FileShare.None, bufferSize: 1 << 16)
    {
        public override long Seek(long offset, SeekOrigin origin) =>
            origin == SeekOrigin.Begin && offset == Position ? offset : base.Seek(offset, origin);
    }

    private sealed record ArrayPiece(GlobalArray Array, Box Piece, double[] Values);
}
