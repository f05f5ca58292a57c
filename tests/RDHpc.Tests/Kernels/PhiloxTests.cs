using RDHpc.Kernels;

namespace RDHpc.Tests.Kernels;

public class PhiloxTests
{
    /// <summary>The known answers that are published with the authors' Random123 library.</summary>
    [Test]
    public void ThePublishedVectorsAreReproduced()
    {
        Assert.That(Philox.Block(0, 0, 0, 0, 0), Is.EqualTo((0x6627e8d5u, 0xe169c58du, 0xbc57ac4cu, 0x9b00dbd8u)));
        Assert.That(
            Philox.Block(0x299f31d0_a4093822, 0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344),
            Is.EqualTo((0xd16cfe09u, 0x94fdccebu, 0x5001e420u, 0x24126ea1u))
        );
    }
}
