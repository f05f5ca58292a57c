using System.Text;
using RDHpc.Parallel;
using RDHpc.Parallel.Transports;

namespace RDHpc.Storage.Hdf5;

/// <summary>Every rank writes its own boxes, by collective hyperslab writes through MPI-IO.</summary>
/// <remarks>A rank whose call fails still makes all the later ones, so that the others are not left waiting.</remarks>
internal sealed class ParallelWriter(MpiCommunicator ranks, Hdf5Library hdf5) : Hdf5Writer(ranks)
{
    private const long Default = 0;
    private const long Truncate = 2;
    private const long ScalarSpace = 0;
    private const long SelectSet = 0;
    private const long Collective = 1;
    private const long Utf8 = 1;

    private readonly Stack<(string Close, long Id)> open = [];
    private string? failedCall;

    public override string Kind => "parallel";

    protected override void WritePartial(string path, Contents contents)
    {
        failedCall = null;
        long access = Properties("FILE_ACCESS");
        Call("H5Pset_fapl_mpio", access, (long)ranks.Handles.Communicator, (long)ranks.Handles.NullInfo);
        long file = Open("H5Fcreate", "H5Fclose", Disk.PartialName(path), Truncate, Default, access);
        if (Ranks.Min(file) >= 0)
        {
            foreach ((string name, object value) in contents.Attributes)
            {
                WriteAttribute(file, name, value);
            }

            foreach (GlobalArray array in contents.Arrays)
            {
                WriteArray(file, array);
            }

            Call("H5Fflush", file, Default);
        }

        CloseDownTo(0);
        Ranks.FailTogether(() =>
        {
            if (failedCall is not null)
            {
                throw Disk.Failure(
                    path,
                    $"{failedCall} failed on rank {Ranks.Rank}; the disk may be full, read-only or not shared by all nodes"
                );
            }
        });
    }

    private void WriteAttribute(long file, string name, object value)
    {
        (long type, object data) = value switch
        {
            double real => (hdf5["H5T_NATIVE_DOUBLE"], new[] { real }),
            long whole => (hdf5["H5T_NATIVE_INT64"], new[] { whole }),
            _ => (Open("H5Tcopy", "H5Tclose", hdf5["H5T_C_S1"]), value),
        };
        if (value is string text)
        {
            Call("H5Tset_size", type, text.Length + 1);
        }

        long space = Open("H5Screate", "H5Sclose", ScalarSpace);
        long attribute = Open("H5Acreate2", "H5Aclose", file, name, type, space, Default, Default);
        Call("H5Awrite", attribute, type, data);
    }

    private void WriteArray(long file, GlobalArray array)
    {
        int depth = open.Count;
        (long type, byte[]? texts) = array.Texts is null
            ? (hdf5[array.IsInteger ? "H5T_NATIVE_INT64" : "H5T_NATIVE_DOUBLE"], null)
            : Pack(array.Texts);
        long link = Properties("LINK_CREATE");
        long transfer = Properties("DATASET_XFER");
        Call("H5Pset_create_intermediate_group", link, 1);
        Call("H5Pset_dxpl_mpio", transfer, Collective);
        long space = Open("H5Screate_simple", "H5Sclose", array.Dimensions, array.InFileOrder(array.Points), 0);
        long dataset = Open("H5Dcreate2", "H5Dclose", file, array.Path, type, space, link, Default, Default);
        if (texts is not null && Ranks.IsRoot)
        {
            Call("H5Dwrite", dataset, type, space, space, Default, texts);
        }

        double[] buffer = array.CreateBuffer();
        Box[] pieces = [.. array.Pieces];
        long turns = Ranks.Max(pieces.Length);
        for (long turn = 0; turn < turns; turn++)
        {
            Box piece = turn < pieces.Length ? pieces[turn] : default;
            long memory = Open("H5Screate_simple", "H5Sclose", 1, new[] { Math.Max(piece.Count, 1) }, 0);
            if (piece.IsEmpty)
            {
                Call("H5Sselect_none", space);
                Call("H5Sselect_none", memory);
            }
            else
            {
                array.Read(piece, buffer);
                Call(
                    "H5Sselect_hyperslab",
                    space,
                    SelectSet,
                    array.InFileOrder(piece.Start),
                    0,
                    array.InFileOrder(piece.Size),
                    0
                );
            }

            Call(
                "H5Dwrite",
                dataset,
                type,
                memory,
                space,
                transfer,
                array.IsInteger ? Array.ConvertAll(buffer, value => (long)value) : buffer
            );
            CloseDownTo(open.Count - 1);
        }

        CloseDownTo(depth);
    }

    /// <summary>Parallel HDF5 cannot write strings of varying length, so they are padded with zeros.</summary>
    private (long Type, byte[] Data) Pack(IReadOnlyList<string> texts)
    {
        long type = Open("H5Tcopy", "H5Tclose", hdf5["H5T_C_S1"]);
        int width = texts.Max(Encoding.UTF8.GetByteCount) + 1;
        Call("H5Tset_size", type, width);
        Call("H5Tset_cset", type, Utf8);
        byte[] data = new byte[width * texts.Count];
        for (int i = 0; i < texts.Count; i++)
        {
            Encoding.UTF8.GetBytes(texts[i], data.AsSpan(i * width));
        }

        return (type, data);
    }

    private long Properties(string kind) => Open("H5Pcreate", "H5Pclose", hdf5[$"H5P_CLS_{kind}_ID"]);

    private long Open(string function, string close, params ReadOnlySpan<object> arguments)
    {
        long id = hdf5.Open(function, arguments);
        if (id < 0)
        {
            failedCall ??= function;
        }

        open.Push((close, id));
        return id;
    }

    private void Call(string function, params ReadOnlySpan<object> arguments)
    {
        if (!hdf5.Call(function, arguments))
        {
            failedCall ??= function;
        }
    }

    private void CloseDownTo(int depth)
    {
        while (open.Count > depth)
        {
            (string close, long id) = open.Pop();
            Call(close, id);
        }
    }
}
