using RDHpc.Diagnostics;
using RDHpc.Expressions;

namespace RDHpc.Models.Reading;

/// <summary>Resolves the calls in a model's expressions: those that need the domain, and then the elementary ones.</summary>
internal sealed class DomainFunctions(ModelScope scope)
{
    private static readonly string[] Names = ["integral", "mean", "at", "convolve", "laplace", "random", "normal"];

    private readonly ConvolutionReader convolutions = new(scope.Dimensions);

    public Expr Call(Token function, IReadOnlyList<Expr> arguments)
    {
        string name = function.Text;
        switch (name)
        {
            case "min" or "max" when arguments.Count > 2:
                return arguments.Aggregate(name == "min" ? Formulas.Min : Formulas.Max);
            case "min" or "max" when arguments.Count == 1:
            case "integral" or "mean":
                RequireArguments(function, arguments, 1);
                return Reduce(name, arguments[0]);
            case "at":
                RequireArguments(function, arguments, 1 + scope.Dimensions);
                return arguments[0].ByParts(part => At(function, part, [.. arguments.Skip(1)]));
            case "convolve":
                RequireArguments(function, arguments, 2);
                return convolutions.Read(arguments[0], arguments[1], function.Location);
            case "random" or "normal":
                RequireArguments(function, arguments, 0);
                return scope.NextDraw(isNormal: name == "normal");
            case "dx" or "dy" or "dz":
                RequireArguments(function, arguments, 1);
                return Differentiate(function, () => arguments[0].Along(name[1] - 'x'));
            case "laplace":
                RequireArguments(function, arguments, 1);
                return Differentiate(function, () => Laplacian(arguments[0]));
            case "pow":
                RequireArguments(function, arguments, 2);
                return scope.Power(arguments[0], arguments[1]);
            default:
                if (Functions.ByName.GetValueOrDefault(name) is not { } elementary)
                {
                    throw UnknownFunction(function);
                }

                RequireArguments(function, arguments, elementary.Arity);
                return elementary.Apply(arguments);
        }
    }

    private static Expr Reduce(string name, Expr operand)
    {
        ReductionKind kind = Enum.Parse<ReductionKind>(name, ignoreCase: true);
        if (operand.IsComplex() && kind is ReductionKind.Min or ReductionKind.Max)
        {
            throw ComplexAlgebra.NotReal(name);
        }

        return operand.ByParts(part => new Reduction(kind, part));
    }

    private static Reduction At(Token function, Expr operand, Expr[] point)
    {
        if (point.Any(coordinate => coordinate.DependsOn(Dependence.Space) || coordinate.IsComplex()))
        {
            throw new InputException(function.Location, "at(...) needs one point. Give numbers for its coordinates.");
        }

        return new Reduction(
            ReductionKind.At,
            operand,
            point.ElementAtOrDefault(0),
            point.ElementAtOrDefault(1),
            point.ElementAtOrDefault(2)
        );
    }

    private Expr Laplacian(Expr field) =>
        Formulas.Sum(Enumerable.Range(0, scope.Dimensions).Select(axis => field.Along(axis).Along(axis)));

    private Expr Differentiate(Token function, Func<Expr> derivative)
    {
        string axis = function.Is("laplace") ? "x" : function.Text[1..];
        if (!scope.Axes.Contains(axis))
        {
            throw new InputException(
                function.Location,
                $"{function.Text}(...) needs the {axis} axis. Add {axis} = [0, 1] to [domain], or drop the term."
            );
        }

        try
        {
            return derivative();
        }
        catch (InputException error)
        {
            throw new InputException(function.Location, error.Message);
        }
    }

    private void RequireArguments(Token function, IReadOnlyList<Expr> arguments, int count)
    {
        if (arguments.Count == count)
        {
            return;
        }

        string name = function.Text;
        IEnumerable<string> point = scope.Unstructured?.Graph is null ? scope.Axes : ["label"];
        string mend = name switch
        {
            "at" => $"Write at({string.Join(", ", point.Prepend("expression"))}).",
            "convolve" => "Write convolve(kernel, expression).",
            "if" => "Write if(condition, then, otherwise).",
            "random" or "normal" => $"Scale and shift its result, as in 1 + 0.1*{name}().",
            _ => "Check the commas; decimals are written with a point.",
        };
        throw new InputException(
            function.Location,
            $"{name} takes {Wording.Count(count, "argument")} here, but has {arguments.Count}. {mend}"
        );
    }

    private InputException UnknownFunction(Token function)
    {
        string name = function.Text;
        if (scope.IsDeclared(name) || scope.Axes.Append("t").Contains(name))
        {
            return new(function.Location, $"'{name}' is not a function. For a product write {name}*(...).");
        }

        return new(
            function.Location,
            $"Unknown function '{name}'. {Wording.Suggest(name, [.. Names, .. Functions.ByName.Keys])}"
        );
    }
}
