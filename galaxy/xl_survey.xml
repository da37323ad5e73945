<tool id="xlchain_xl_survey" name="XLSurvey" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="BSD-3-Clause">
    <description>works out the linker, protease, modifications and tolerances from the spectra</description>
    <macros>
        <import>macros.xml</import>
        <import>options/xl_survey.xml</import>
    </macros>
    <expand macro="requirements"/>
    <version_command>XLSurvey --version</version_command>
    <command detect_errors="exit_code"><![CDATA[
        #import re
        #set $links = []
        #for $number, $run in enumerate($spectra)
            #set $link = 'runs/%d/%s' % ($number, re.sub(r'[^\w .+-]|^\.', '_', str($run.element_identifier)))
            #silent $links.append($link)
            mkdir -p 'runs/$number' && ln -s '$run' '$link' &&
        #end for
        XLSurvey
        #for $link in $links
            '$link'
        #end for
        #for $proteins in $fasta
            --fasta='$proteins'
        #end for
        #if $contaminants
            #for $proteins in $contaminants
                --contaminants='$proteins'
            #end for
        #end if
        #if $linker
            --linker='$linker'
        #end if
        #if $linker_file
            --linker-file='$linker_file'
        #end if
        @OPTIONS@
        --threads="\${GALAXY_SLOTS:-1}"
        --write-linker='$new_linker'
        --output='$output'
    ]]></command>
    <inputs>
        <param name="spectra" type="data" format="@SPECTRA_FORMATS@" multiple="true" label="Spectra" help="All runs of the experiment. A collection is taken as a whole."/>
        <param argument="--fasta" type="data" format="@FASTA_FORMATS@" multiple="true" label="Protein sequences"/>
        <param argument="--contaminants" type="data" format="@FASTA_FORMATS@" multiple="true" optional="true" label="Contaminants"/>
        <param argument="--linker" type="select" multiple="true" optional="true" label="Linker, if you know it" help="It is checked against the spectra, and kept.">
            <expand macro="builtin_linkers"/>
        </param>
        <param argument="--linker-file" type="data" format="toml,txt" optional="true" label="File of your own linkers"/>
        <expand macro="option_sections"/>
    </inputs>
    <outputs>
        <data name="output" format="toml" label="${tool.name} on ${on_string}: settings"/>
        <data name="new_linker" format="toml" label="${tool.name} on ${on_string}: linker file, if one is needed"/>
    </outputs>
    <tests>
        <!-- Spectra and proteins are enough -->
        <test expect_num_outputs="2">
            <param name="spectra" value="dsso_1.mzML,dsso_2.mzML" ftype="mzml"/>
            <param name="fasta" value="proteins.fasta" ftype="fasta"/>
            <output name="output" ftype="toml">
                <assert_contents>
                    <has_line line='linker = "DSSO"'/>
                    <has_line line='enzyme = ["trypsin"]'/>
                    <not_has_text text="Warning"/>
                </assert_contents>
            </output>
        </test>
        <!-- Wrong settings are kept, and named -->
        <test expect_num_outputs="2">
            <param name="spectra" value="dss.mgf" ftype="mgf"/>
            <param name="fasta" value="proteins.fasta" ftype="fasta"/>
            <param name="linker" value="DSBU"/>
            <section name="known">
                <param name="enzyme" value="Glu-C"/>
            </section>
            <output name="output" ftype="toml">
                <assert_contents>
                    <has_line line='linker = "DSBU"'/>
                </assert_contents>
            </output>
            <assert_stderr>
                <has_text text="the data suggests --linker DSS"/>
                <has_text text="the data suggests --enzyme trypsin"/>
            </assert_stderr>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Searches a sample of your spectra with many settings, and tells you which fit: the cross-linker, the protease, the state
of cysteines, labels, common modifications and the tolerances. It also says whether the proteins fit the sample, and
names runs that are unlike the others.

Whatever you fill in is kept. If the spectra contradict it, a warning gives the value that they suggest.

**Outputs**

*Settings* is a short text. Read it: each value follows the evidence for it, and warnings stand at the top. Then choose
it as *Settings from XLSurvey* in DigestXL and in the search. Take XLSearchCleavable if the linker breaks in the mass
spectrometer, as DSSO and DSBU do, and XLSearchNC otherwise.

If the linker is not built in, *linker file* describes what was seen. Check it, and give it to DigestXL.

@CHAIN_HELP@
    ]]></help>
    <expand macro="citations"/>
</tool>
