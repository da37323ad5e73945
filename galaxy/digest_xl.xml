<tool id="xlchain_digest_xl" name="DigestXL" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="BSD-3-Clause">
    <description>lists the peptides for a cross-link search</description>
    <macros>
        <import>macros.xml</import>
        <import>options/digest_xl.xml</import>
    </macros>
    <expand macro="requirements"/>
    <version_command>DigestXL --version</version_command>
    <command detect_errors="exit_code"><![CDATA[
        DigestXL
        #for $proteins in $fasta
            '$proteins'
        #end for
        #if $contaminants
            #for $listed in $contaminants
                --contaminants='$listed'
            #end for
        #end if
        @SETTINGS@
        @LINKER@
        @OPTIONS@
        --output='$output'
    ]]></command>
    <configfiles>
        <expand macro="own_linker"/>
    </configfiles>
    <inputs>
        <param name="fasta" type="data" format="@FASTA_FORMATS@" multiple="true" label="Protein sequences" help="The proteins of the sample, without decoys."/>
        <param argument="--contaminants" type="data" format="@FASTA_FORMATS@" multiple="true" optional="true" label="Contaminants" help="They are searched too, and marked in the results."/>
        <expand macro="settings"/>
        <expand macro="linker" help="Needed, unless the settings from XLSurvey name it."/>
        <expand macro="common_options"/>
        <expand macro="option_sections"/>
    </inputs>
    <outputs>
        <data name="output" format="tabular" label="${tool.name} on ${on_string}: peptides"/>
    </outputs>
    <tests>
        <!-- The form's defaults -->
        <test expect_num_outputs="1">
            <param name="fasta" value="proteins.fasta" ftype="fasta"/>
            <conditional name="linkers">
                <param name="source" value="builtin"/>
                <param name="linker" value="DSS"/>
            </conditional>
            <output name="output" ftype="tabular" file="dss.peptides.tsv">
                <assert_contents>
                    <has_text_matching expression="\nM\[Oxidation\]VLAR\tMVLAR\t604\.3366\d+\tSIM1\t1\tfalse"/>
                    <has_text text="DECOY_SIM1"/>
                </assert_contents>
            </output>
        </test>
        <!-- XLSurvey's settings replace the defaults, but not a field that was changed -->
        <test expect_num_outputs="1">
            <param name="fasta" value="proteins.fasta" ftype="fasta"/>
            <param name="config" value="settings.toml" ftype="toml"/>
            <param name="missed_cleavages" value="2"/>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text text='"name":"DSS"'/>
                    <has_text text='"enzyme":["Lys-C"]'/>
                    <has_text text='"missed-cleavages":2'/>
                    <has_text text='"rule-out":[]'/>
                </assert_contents>
            </output>
        </test>
        <!-- An own linker, and text that Galaxy or a shell could mangle -->
        <test expect_num_outputs="1">
            <param name="fasta" value="proteins.fasta" ftype="fasta"/>
            <conditional name="linkers">
                <param name="source" value="own"/>
                <param name="name" value="My linker"/>
                <param name="bridge" value="C6H6O3S"/>
                <param name="second_end" value="DE"/>
                <repeat name="monolinks">
                    <param name="name" value="water"/>
                    <param name="formula" value="18.010565"/>
                </repeat>
                <repeat name="stubs">
                    <param name="name" value="alkene"/>
                    <param name="formula" value="C3H2O"/>
                </repeat>
                <repeat name="stubs">
                    <param name="name" value="thiol"/>
                    <param name="formula" value="C3H2OS"/>
                    <param name="ends" value="b"/>
                </repeat>
                <param name="heavy" value="162.03"/>
                <param name="span" value="27"/>
            </conditional>
            <param name="enzyme" value="Lys-C"/>
            <repeat name="more_enzyme">
                <param name="text" value="[R]|{P}"/>
            </repeat>
            <param name="fixed_mod" value_json="null"/>
            <param name="variable_mod" value="Gln-&gt;pyro-Glu (N-term Q)"/>
            <repeat name="more_variable_mod">
                <param name="text" value="-18.010565 (S, T)"/>
            </repeat>
            <section name="peptides">
                <param name="decoys" value="none"/>
                <param name="met_loss" value="false"/>
            </section>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text text='"name":"My linker","formula":"C6H6O3S"'/>
                    <has_text text='"heavy_mass":162.03,"reach":27.0'/>
                    <has_text text='"monolinks":{"water":18.010565}'/>
                    <has_text text='"stubs_a":{"alkene":"C3H2O"},"stubs_b":{"alkene":"C3H2O","thiol":"C3H2OS"}'/>
                    <has_text text='"sites_b":["D","E"]'/>
                    <has_text text='"enzyme":["Lys-C","[R]|{P}"]'/>
                    <has_text text='"met-loss":false,"fixed-mod":[]'/>
                    <has_text text="[Gln-&gt;pyro-Glu]"/>
                    <has_text text="S[-18.010565]"/>
                    <not_has_text text="DECOY_"/>
                </assert_contents>
            </output>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Cuts your proteins as the protease did, and lists every peptide with its modifications and the residues that the
cross-linker can reach. It adds decoys: sequences that cannot be in the sample, from which XLFDR learns how often the
search errs. One peptide table serves all runs of an experiment.

**Which proteins**

Give those that are really in the sample. The number of possible pairs grows with the square of the number of
peptides, so needless proteins cost time and links.

**Your own linker**

Choose *Describe my own*, or upload a file like this one with the type ``toml``::

    [MyLinker]
    formula = "C6H6O3S"
    sites = ["K", "N-term"]
    monolinks = { water = "H2O", ammonia = "NH3" }
    stubs = { alkene = "C3H2O", thiol = "C3H2OS" }
    reach = 30

Leave out the stubs for a linker that does not break in the mass spectrometer. The linker travels in the peptide table,
so the searches need not be told again.

**Output**

A row for each modified form of each peptide. ``sites_a`` and ``sites_b`` are the positions in the peptide where each
end of the linker can attach.

@CHAIN_HELP@
    ]]></help>
    <expand macro="citations"/>
</tool>
