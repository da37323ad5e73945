<macros>
    <!-- Written by `make galaxy-options`; edit dev/forms.toml. -->
    <token name="@OPTIONS@"><![CDATA[
        #if $known.enzyme
            #for $choice in $known.enzyme
                --enzyme='$choice'
            #end for
        #end if
        #for $entry in $known.more_enzyme
            --enzyme='$entry.text'
        #end for
        #if str($known.missed_cleavages) not in ('', 'None')
            --missed-cleavages='$known.missed_cleavages'
        #end if
        #for $entry in $known.more_fixed_mod
            --fixed-mod='$entry.text'
        #end for
        #for $entry in $known.more_variable_mod
            --variable-mod='$entry.text'
        #end for
        #if str($known.precursor_tolerance) not in ('', 'None')
            --precursor-tolerance='$known.precursor_tolerance'
        #end if
        #if str($known.fragment_tolerance) not in ('', 'None')
            --fragment-tolerance='$known.fragment_tolerance'
        #end if
        #if str($sample.sample_size) not in ('', 'None', '1200')
            --sample-size='$sample.sample_size'
        #end if
    ]]></token>
    <xml name="option_sections">
        <section name="known" title="What you know, to be checked and kept">
            <param argument="--enzyme" type="select" multiple="true" optional="true" label="Proteases">
                <option value="trypsin">trypsin</option>
                <option value="trypsin/P">trypsin/P</option>
                <option value="Lys-C">Lys-C</option>
                <option value="Lys-C/P">Lys-C/P</option>
                <option value="Lys-N">Lys-N</option>
                <option value="Arg-C">Arg-C</option>
                <option value="Asp-N">Asp-N</option>
                <option value="Glu-C">Glu-C</option>
                <option value="Glu-C/DE">Glu-C/DE</option>
                <option value="chymotrypsin">chymotrypsin</option>
                <option value="elastase">elastase</option>
                <option value="pepsin">pepsin</option>
                <option value="proteinase-K">proteinase-K</option>
                <option value="LysargiNase">LysargiNase</option>
                <expand macro="quotable"/>
            </param>
            <repeat name="more_enzyme" title="Own cleavage rule">
                <param name="text" argument="--enzyme" type="text" optional="false" label="Own cleavage rule" help="Trypsin is [KR]|{P}.">
                    <expand macro="quotable"/>
                    <validator type="empty_field"/>
                    <expand macro="cleavage_rule_validator"/>
                </param>
            </repeat>
            <param argument="--missed-cleavages" type="integer" min="0" max="200" optional="true" label="Most missed cleavages"/>
            <repeat name="more_fixed_mod" title="Fixed modification">
                <param name="text" argument="--fixed-mod" type="text" optional="false" label="Fixed modification" help="A name, formula or mass, then its place: Carbamidomethyl (C).">
                    <expand macro="quotable"/>
                    <validator type="empty_field"/>
                    <expand macro="modification_validator"/>
                </param>
            </repeat>
            <repeat name="more_variable_mod" title="Variable modification">
                <param name="text" argument="--variable-mod" type="text" optional="false" label="Variable modification" help="A name, formula or mass, then its place: Oxidation (M).">
                    <expand macro="quotable"/>
                    <validator type="empty_field"/>
                    <expand macro="modification_validator"/>
                </param>
            </repeat>
            <param argument="--precursor-tolerance" type="text" optional="true" label="Precursor tolerance" help="With its unit. It applies after recalibration.">
                <expand macro="tolerance_validator"/>
            </param>
            <param argument="--fragment-tolerance" type="text" optional="true" label="Fragment tolerance" help="With its unit.">
                <expand macro="tolerance_validator"/>
            </param>
        </section>
        <section name="sample" title="Advanced options">
            <param argument="--sample-size" type="integer" min="10" value="1200" label="Precursors to look at" help="Over all runs; each run gives 250 at least. More help where links are very rare."/>
        </section>
    </xml>
</macros>
