using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using RDHpc.Diagnostics;
using RDHpc.Parallel;
using RDHpc.Storage;

namespace RDHpc.Runs.Folders;

/// <summary>What run.json says.</summary>
internal sealed class RunRecord(Job job, Communicator ranks, string device, Timings timings)
{
    public static string Version { get; } = typeof(RunRecord).Assembly.GetName().Version!.ToString(3);

    public RunStatus Status { get; set; }

    public string? Error { get; set; }

    public string Hdf5 { get; set; } = "managed";

    public string Stepper { get; set; } = job.Plan.Stepper;

    public long Steps { get; set; }

    public double Time { get; set; }

    public string? ResumedFrom { get; set; }

    /// <summary>The mean over the ranks, of which the stepping time is made too.</summary>
    public double CommunicationSeconds { get; set; }

    /// <summary>The values of the random parameters, if there is one run.</summary>
    public IReadOnlyList<double> Draws { get; set; } = [];

    public Dictionary<string, string> Libraries { get; } = [];

    /// <summary>Of the solver's work.</summary>
    public Dictionary<string, double> Counts { get; } = [];

    /// <summary>Of the runs of an ensemble, or the points of a sweep.</summary>
    public Dictionary<string, double> Ensemble { get; } = [];

    public string ToJson()
    {
        using var bytes = new MemoryStream();
        using (
            var json = new Utf8JsonWriter(
                bytes,
                new() { Indented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }
            )
        )
        {
            json.WriteStartObject();
            json.WriteNumber(FormatVersion.Key, FormatVersion.Current);
            json.WriteString("version", Version);
            json.WriteString("status", Wording.Kebab(Status));
            WriteIfAny(json, "error", Error);
            json.WriteNumber("seed", job.Model.Seed);
            json.WriteString("method", job.Method.Name);
            json.WriteString("stepper", Stepper);
            json.WriteNumber("ranks", ranks.Size);
            json.WriteString("transport", ranks.Transport.ToString().ToLowerInvariant());
            json.WriteString("hdf5", Hdf5);
            json.WriteString("device", device);
            foreach ((string role, string library) in Libraries)
            {
                json.WriteString(role, library);
            }

            json.WriteNumber("steps", Steps);
            json.WriteNumber("time", Time);
            WriteIfAny(json, "resumed_from", ResumedFrom);
            Write(
                json,
                "seconds",
                new()
                {
                    ["setup"] = timings[Phase.Setup],
                    ["stepping"] = timings[Phase.Stepping],
                    ["communication"] = CommunicationSeconds,
                    ["output"] = timings[Phase.Output],
                }
            );
            Write(json, "solver", Counts);
            Write(json, "ensemble", Ensemble);
            Write(
                json,
                "parameters",
                job.Model.RandomParameters.Zip(Draws).ToDictionary(p => p.First.Symbol.Name, p => p.Second)
            );
            json.WriteStartArray("warnings");
            foreach (string remark in job.Remarks.All)
            {
                json.WriteStringValue(remark);
            }

            json.WriteEndArray();
            json.WriteEndObject();
        }

        return $"{Encoding.UTF8.GetString(bytes.ToArray())}\n";
    }

    private static void WriteIfAny(Utf8JsonWriter json, string key, string? text)
    {
        if (text is not null)
        {
            json.WriteString(key, text);
        }
    }

    private static void Write(Utf8JsonWriter json, string key, Dictionary<string, double> numbers)
    {
        if (numbers.Count > 0 || key == "solver")
        {
            json.WriteStartObject(key);
            foreach ((string name, double number) in numbers.Where(pair => double.IsFinite(pair.Value)))
            {
                json.WriteNumber(name, number);
            }

            json.WriteEndObject();
        }
    }
}
